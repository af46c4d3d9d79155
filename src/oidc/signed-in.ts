import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Provider } from 'oidc-provider';
import type { Method } from '../config/assurance.js';
import type { User } from '../config/model.js';
import type { EngineParts } from './parts.js';
import { methodsOf } from './sign-in-proof.js';

/** A browser's session, whether or not it is strong enough for anything. */
export interface SignedIn {
  uid: string;
  /** The cookie's value. */
  secret: string;
  user: User;
  amr: readonly Method[];
  /** Seconds since the epoch. */
  authTime: number;
}

export async function findSignedIn(
  provider: Provider,
  { directory }: EngineParts,
  req: IncomingMessage,
  res: ServerResponse,
): Promise<SignedIn | undefined> {
  const session = await provider.Session.get(provider.createContext(req, res));
  const { uid, jti: secret, accountId, loginTs: authTime = 0 } = session;
  const user = accountId ? await directory.findActiveUser(accountId) : undefined;
  return user && { uid, secret, user, amr: methodsOf(session), authTime };
}
