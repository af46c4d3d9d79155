import { asDpop, invalidToken, missingToken, type Refusal } from './refusal.js';

const MAX_LENGTH = 16 * 1024;
// RFC 6750 §2.1, RFC 9449 §7.1
const CREDENTIALS = /^(?:bearer|dpop) +([\w.~+/-]+=*)$/i;

export interface Credentials {
  ok: true;
  token: string;
  /** It came under the scheme DPoP, not Bearer. */
  dpop: boolean;
}

/** The only place that a token is taken from: never a cookie, the query or the body. */
export function readCredentials(authorization: string | null | undefined): Credentials | Refusal {
  if (!authorization) return missingToken();
  const dpop = !/^bearer( |$)/i.test(authorization);
  if (dpop && !/^dpop( |$)/i.test(authorization)) return missingToken();
  const isTooLong = authorization.length > MAX_LENGTH;
  const token = isTooLong ? undefined : CREDENTIALS.exec(authorization)?.[1];
  if (token) return { ok: true, token, dpop };
  const fault = isTooLong ? 'is over 16 KiB' : `must be ${dpop ? 'DPoP' : 'Bearer'} and one token, without quotes`;
  const refusal = invalidToken(`The Authorization header ${fault}.`);
  return dpop ? asDpop(refusal) : refusal;
}
