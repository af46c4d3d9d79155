import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Interaction as EngineInteraction, InteractionResults, Provider } from 'oidc-provider';
import type { User } from '../config/model.js';
import type { Consent } from '../directory/consents.js';
import { epochSeconds } from '../store/clock.js';
import type { Engine, Interaction } from './contract.js';
import { errors } from './engine-internals.js';
import { present } from './exchange.js';
import type { EngineParts } from './parts.js';
import { isPushed, requestCopies } from './request-copies.js';

/** The reasons for a sign-in page that a sign-in in another tab may settle. The engine checks the request anew. */
const SETTLED_ELSEWHERE: readonly string[] = ['no_session', 'no_user', 'max_age'];

type BrowserLookups = Pick<Engine, 'findInteraction' | 'findPastRequest' | 'describeBrowser'>;

export function browserLookups(provider: Provider, parts: EngineParts): BrowserLookups {
  const copies = requestCopies(parts);
  return {
    findInteraction: (req, res) => findInteraction(provider, parts, req, res),
    findPastRequest: (id, sealed) => copies.open(id, sealed),
    describeBrowser: async (req, res) => ({
      user: await signedInUser(provider, parts, req, res),
      hasPageCookie:
        provider.createContext(req, res).cookies.get(provider.cookieName('interaction'), { signed: false }) !==
        undefined,
    }),
  };
}

async function signedInUser(
  provider: Provider,
  { directory }: EngineParts,
  req: IncomingMessage,
  res: ServerResponse,
): Promise<User | undefined> {
  const { accountId } = await provider.Session.get(provider.createContext(req, res));
  return accountId ? directory.findActiveUser(accountId) : undefined;
}

function waitsForAnyUser({ session, prompt }: EngineInteraction): boolean {
  return !session && prompt.reasons.every((reason) => SETTLED_ELSEWHERE.includes(reason));
}

async function findInteraction(
  provider: Provider,
  parts: EngineParts,
  req: IncomingMessage,
  res: ServerResponse,
): Promise<Interaction | undefined> {
  const { directory, consents, clock } = parts;
  const details = await provider.interactionDetails(req, res).catch((error: unknown) => {
    if (error instanceof errors.SessionNotFound) return undefined;
    throw error;
  });
  const answered = details?.result?.spent === true;
  // A pushed request gets one answer only.
  if (!details || (answered && isPushed(details))) return undefined;

  const { params, prompt } = details;
  const client = await directory.findClient(String(params.client_id));
  const wanted = prompt.details.consent as Consent | undefined; // Put there by prompts.ts.
  const user = wanted && (await directory.findActiveUser(wanted.userId));
  if (!client || (wanted && !user)) return undefined;

  const signedIn = await signedInUser(provider, parts, req, res);
  const finish = async (result: InteractionResults): Promise<string> => {
    details.result = result.error ? result : { ...details.lastSubmission, ...result };
    await details.persist();
    return details.returnTo;
  };

  return {
    id: details.uid,
    step: wanted ? 'consent' : 'sign-in',
    client,
    destination: details.deviceCode ? { userCode: details.deviceCode } : { redirectUri: String(params.redirect_uri) },
    loginHint: typeof params.login_hint === 'string' ? params.login_hint : undefined,
    answered,
    shortcut: signedIn && waitsForAnyUser(details) ? details.returnTo : undefined,
    current: prompt.name === 'select_account' ? signedIn : undefined,
    receipt: () => (details.deviceCode ? '' : requestCopies(parts).makeReceipt(details)),
    consent: wanted && user && { user, scopes: wanted.scopes, apis: wanted.apis },
    signIn(who) {
      // A password counts whatever has become of the session in which the page was opened.
      details.session = undefined;
      const login = { accountId: who.id, stamp: directory.stampOf(who), ts: epochSeconds(clock) };
      return finish({ login, select_account: {} });
    },
    keepUser: () => finish({ select_account: {} }),
    deny: () => finish({ error: 'access_denied', error_description: 'the user did not allow this request' }),
    async allow() {
      if (client.thirdParty) await consents.remember(present(wanted, 'consent'));
      return finish({ consent: {} });
    },
  };
}
