// The account page works on the browser's session itself, and has the engine make one like any client would.
import { randomBytes } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Provider } from 'oidc-provider';
import { ACCOUNT_RETURN_PATH } from '../config/account-client.js';
import { isMultiFactor } from '../config/assurance.js';
import { basePathOf, urlBelow } from '../config/issuer-url.js';
import type { Config } from '../config/model.js';
import { ACCOUNT_CLIENT_ID } from '../config/reserved.js';
import { digest } from '../directory/digest.js';
import { sessionsIn } from '../directory/sessions.js';
import type { BrowserSession, Engine } from './contract.js';
import type { MarkedSession } from './exchange.js';
import type { EngineParts } from './parts.js';
import { ROUTES } from './routes.js';
import { isSecondFactorDue } from './second-factor.js';
import { findSignedIn } from './signed-in.js';

export function sessionCookie({ issuer }: Config): { httpOnly: true; sameSite: 'lax'; path: string } {
  return { httpOnly: true, sameSite: 'lax', path: basePathOf(issuer) || '/' };
}

/** Not the digest under which the store has the session. */
const bindingOf = (secret: string): string => digest(`binding ${secret}`);

export function accountAccess(
  provider: Provider,
  parts: EngineParts,
): Pick<Engine, 'findSession' | 'accountSignInUrl'> {
  const { config, store, directory } = parts;
  const records = sessionsIn(store);

  /** Resolves to the cookie's new value, unless the session has ended. */
  async function move(
    secret: string,
    changes: MarkedSession,
    req: IncomingMessage,
    res: ServerResponse,
  ): Promise<string | undefined> {
    const entry = await records.get(digest(secret));
    if (!entry) return undefined;
    const { id, version, value, expiresAt, lookups } = entry;
    const next = randomBytes(32).toString('base64url');
    const isMoved = await store.commit([
      records.change(id, undefined, { expect: version }),
      records.change(digest(next), { ...value, ...changes }, { expiresAt, lookups }),
    ]);
    // Another request of this browser has written the session meanwhile.
    if (!isMoved) return move(secret, changes, req, res);
    const expires = expiresAt === undefined ? undefined : new Date(expiresAt);
    provider
      .createContext(req, res)
      .cookies.set(provider.cookieName('session'), next, { ...sessionCookie(config), expires });
    return next;
  }

  return {
    async findSession(req, res) {
      const signedIn = await findSignedIn(provider, parts, req, res);
      if (!signedIn) return undefined;
      const isWeak = !isMultiFactor(signedIn.amr);
      // For a factor that it is about to add. A multi-factor session keeps the mark that it has.
      const mark = isWeak && { afterReset: await directory.factors.resetAt(signedIn.user.id) };
      if (isWeak && (await isSecondFactorDue(parts, signedIn.user))) return undefined;
      let { secret } = signedIn;
      const session: BrowserSession = {
        id: signedIn.uid,
        binding: bindingOf(secret),
        user: signedIn.user,
        amr: signedIn.amr,
        authTime: signedIn.authTime,
        async renew(user, amr = session.amr) {
          if (user.id !== session.user.id) throw new Error('A session cannot pass to another user.');
          secret = (await move(secret, { stamp: directory.stampOf(user), amr: [...amr], ...mark }, req, res)) ?? secret;
          Object.assign(session, { binding: bindingOf(secret), user, amr });
        },
      };
      return session;
    },

    accountSignInUrl({ state, anew }) {
      const query = new URLSearchParams({
        client_id: ACCOUNT_CLIENT_ID,
        response_type: 'code',
        scope: 'openid',
        redirect_uri: urlBelow(config.issuer, ACCOUNT_RETURN_PATH),
        state,
        ...(anew && { prompt: 'login' }),
      });
      return `${urlBelow(config.issuer, ROUTES.authorization)}?${query.toString()}`;
    },
  };
}
