import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Interaction as EngineInteraction, Provider } from 'oidc-provider';
import { isMultiFactor } from '../config/assurance.js';
import type { Consent } from '../directory/consents.js';
import type { Engine, Interaction } from './contract.js';
import { errors } from './engine-internals.js';
import { findHalfway, progressOf } from './halfway.js';
import { interactionAnswers } from './interaction-answers.js';
import type { EngineParts } from './parts.js';
import { isPushed, requestCopies } from './request-copies.js';
import { STEP_UP } from './second-factor.js';
import { findSignedIn, type SignedIn } from './signed-in.js';

/** The reasons for a sign-in page that a sign-in in another tab may settle. The engine checks the request anew. */
const SETTLED_ELSEWHERE: readonly string[] = ['no_session', 'no_user', 'max_age'];

type BrowserLookups = Pick<Engine, 'findInteraction' | 'findPastRequest' | 'describeBrowser'>;

export function browserLookups(provider: Provider, parts: EngineParts): BrowserLookups {
  const copies = requestCopies(parts);
  return {
    findInteraction: (req, res) => findInteraction(provider, parts, req, res),
    findPastRequest: (id, sealed) => copies.open(id, sealed),
    describeBrowser: async (req, res) => ({
      user: (await findSignedIn(provider, parts, req, res))?.user,
      hasPageCookie:
        provider.createContext(req, res).cookies.get(provider.cookieName('interaction'), { signed: false }) !==
        undefined,
    }),
  };
}

/** Another tab has brought what this one waits for. */
function isSettledElsewhere(details: EngineInteraction, signedIn: SignedIn): boolean {
  const { session, prompt } = details;
  const { password, isRestarted } = progressOf(details);
  const isStrong = isMultiFactor(signedIn.amr);
  if (password && !(isStrong && signedIn.user.id === password.accountId && signedIn.authTime >= password.ts))
    return false;
  if (isRestarted) return false;
  // The engine resumes a request only in the session that opened it, and would send any other back here.
  if (prompt.name === STEP_UP) return isStrong && (!session || session.uid === signedIn.uid);
  return !session && prompt.reasons.every((reason) => SETTLED_ELSEWHERE.includes(reason));
}

async function findInteraction(
  provider: Provider,
  parts: EngineParts,
  req: IncomingMessage,
  res: ServerResponse,
): Promise<Interaction | undefined> {
  const { directory, clock } = parts;
  const askedAt = clock();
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

  const signedIn = await findSignedIn(provider, parts, req, res);
  const halfway = await findHalfway(parts, details, signedIn);
  const current = prompt.name === 'select_account' && !halfway ? signedIn?.user : undefined;
  const steppingUp = prompt.name === STEP_UP && !progressOf(details).isRestarted ? signedIn?.user : undefined;

  return {
    id: details.uid,
    step: wanted ? 'consent' : halfway ? 'second-factor' : 'sign-in',
    halfway,
    client,
    destination: details.deviceCode ? { userCode: details.deviceCode } : { redirectUri: String(params.redirect_uri) },
    loginHint: steppingUp?.username ?? (typeof params.login_hint === 'string' ? params.login_hint : undefined),
    answered,
    shortcut: signedIn && isSettledElsewhere(details, signedIn) ? details.returnTo : undefined,
    current,
    receipt: () => (details.deviceCode ? '' : requestCopies(parts).makeReceipt(details)),
    consent: wanted && user && { user, scopes: wanted.scopes, apis: wanted.apis },
    ...interactionAnswers(parts, { details, client, askedAt, halfway: halfway?.user, current, wanted }),
  };
}
