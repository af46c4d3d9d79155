import { lacksMfa } from '../config/assurance.js';
import type { Client, Config, Json } from '../config/model.js';
import type { Access, Ask } from './access.js';
import { findApi } from './api-choice.js';
import { machineAccess } from './machine-access.js';
import { scopesOpenTo } from './permissions.js';
import { Refusal } from './refusal.js';
import { authenticationOf, type LiveToken } from './token-status.js';

/** How many services may stand between a user and an API. */
export const MAX_ACTORS = 4;

const isActor = (claim: unknown): claim is Record<string, Json> => typeof claim === 'object' && claim !== null;
const depthOf = (act: unknown): number => (isActor(act) ? 1 + depthOf(act.act) : 0);

/** What a service gets when it trades a user's token for one to the next API (RFC 8693). */
export function exchangedAccess(config: Config, client: Client, subject: LiveToken | undefined, ask: Ask): Access {
  const sources = client.exchangeFrom.flatMap((name) => findApi(config, name)?.audiences ?? []);
  // One answer for both, so that a client learns nothing about a token that it was not meant to hold.
  if (!subject || ![subject.claims.aud ?? []].flat().some((audience) => sources.includes(audience))) {
    throw new Refusal('invalid_request', 'subject_token is not an active access token for an API under exchangeFrom');
  }
  const { claims, user } = subject;
  if (!user) throw new Refusal('invalid_request', 'subject_token is the token of a machine, not of a user');
  const authentication = authenticationOf(subject);
  if (subject.lacksMfa || lacksMfa(config, user, client, authentication.amr)) {
    throw new Refusal('invalid_request', 'a second factor is required, and the sign-in of subject_token had none');
  }
  if (depthOf(claims.act) >= MAX_ACTORS) {
    throw new Refusal('invalid_request', `subject_token has been exchanged ${MAX_ACTORS} times, which is the limit`);
  }

  const { api, scopes: clients } = machineAccess(config, client, ask);
  const scopes = clients.filter((scope) => api && scopesOpenTo(config, api, user).includes(scope));
  if (scopes.length === 0) throw new Refusal('invalid_scope', 'the roles of this user carry none of these scopes');
  // RFC 8693 §4.1: the latest actor is outermost.
  const act = { sub: client.id, ...(isActor(claims.act) && { act: claims.act }) };
  return { client, user, authentication, api, scopes, grantId: claims.grant_id, act, notAfter: claims.exp };
}
