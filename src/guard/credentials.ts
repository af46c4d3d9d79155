import { invalidToken, missingToken, type Refusal } from './refusal.js';

const MAX_LENGTH = 16 * 1024;
// RFC 6750 §2.1
const BEARER = /^bearer +([\w.~+/-]+=*)$/i;

export interface Credentials {
  ok: true;
  token: string;
}

/** The only place that a token is taken from: never a cookie, the query or the body. */
export function readCredentials(authorization: string | null | undefined): Credentials | Refusal {
  if (!authorization || !/^bearer( |$)/i.test(authorization)) return missingToken();
  if (authorization.length > MAX_LENGTH) return invalidToken('The Authorization header is over 16 KiB.');
  const token = BEARER.exec(authorization)?.[1];
  return token
    ? { ok: true, token }
    : invalidToken('The Authorization header must be Bearer and one token, without quotes.');
}
