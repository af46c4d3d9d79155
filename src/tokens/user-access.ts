import { lacksMfa } from '../config/assurance.js';
import type { Api, Client, Config, User } from '../config/model.js';
import { OPENID_SCOPES } from '../config/reserved.js';
import type { Grant } from '../directory/grants.js';
import type { Access, Ask } from './access.js';
import { apiOfScopes, apisOf, namedApis, theOnly } from './api-choice.js';
import { scopesOpenTo } from './permissions.js';
import { listed, Refusal } from './refusal.js';

interface Holder {
  client: Client;
  user: User;
  grant: Grant;
}

/** What a code or a refresh token fetches: what was granted then, as far as the client and the user may have it now. */
export function userAccess(config: Config, holder: Holder, ask: Ask): Access {
  const { client, user, grant } = holder;
  if (lacksMfa(config, user, client, grant.amr)) {
    throw new Refusal('invalid_grant', 'a second factor is now required, and this sign-in had none. Sign in again');
  }
  const api = chooseApi(config, holder, ask);
  const open = api ? scopesOpenTo(config, api, user).filter((scope) => client.scopes.includes(scope)) : [];
  const scopes = grant.scopes.filter(
    (scope) =>
      (ask.scopes.length === 0 || ask.scopes.includes(scope)) &&
      (OPENID_SCOPES.includes(scope) || open.includes(scope)),
  );
  const askedOfApis = ask.scopes.filter((scope) => !OPENID_SCOPES.includes(scope) && grant.scopes.includes(scope));
  if (api && askedOfApis.length > 0 && !askedOfApis.some((scope) => api.scopes.includes(scope))) {
    throw new Refusal('invalid_scope', `the API ${listed([api.name])} has no scope ${listed(askedOfApis)}`);
  }
  if (scopes.length === 0) throw new Refusal('invalid_scope', 'the user or the client may have none of these scopes');
  return { client, user, authentication: grant, api, scopes, grantId: grant.id };
}

function chooseApi(config: Config, { client, grant }: Holder, ask: Ask): Api | undefined {
  const choices = apisOf(config, client).filter((api) => grant.apis.includes(api.name));
  const named = namedApis(config, ask.targets, choices);
  if (named.length > 0) return theOnly(named);
  if (grant.apis.length === 0) return undefined;
  if (choices.length === 0) {
    throw new Refusal('invalid_grant', 'this client no longer has a scope on the APIs of this sign-in');
  }

  const ofChoices = (scopes: string[]): string[] =>
    scopes.filter((scope) => choices.some((api) => api.scopes.includes(scope)));
  const asked = ofChoices(ask.scopes);
  const preset = choices.find((api) => api.name === grant.defaultApi);
  if (preset && (asked.length === 0 || asked.some((scope) => preset.scopes.includes(scope)))) return preset;
  return apiOfScopes(choices, asked.length > 0 ? asked : ofChoices(grant.scopes), 'invalid_target');
}
