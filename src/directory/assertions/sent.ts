import { decodeJwt, type JWTPayload } from 'jose';
import type { Config } from '../../config/model.js';
import { CredentialsError, single, type Credentials } from '../client-credentials.js';
import { mismatchOf } from './workloads.js';

const JWT_BEARER = 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer';

/** What a JWT says, which nobody has verified. Undefined if it is no JWT. */
export function statedClaims(assertion: string): JWTPayload | undefined {
  try {
    return decodeJwt(assertion);
  } catch {
    return undefined;
  }
}

/** The request's `client_assertion` (RFC 7521 §4.2), if it has one. */
export function readAssertion(body: URLSearchParams, { secrets }: Credentials): string | undefined {
  // A token read from a file often ends in a line break.
  const assertion = single(body, 'client_assertion').trim();
  if (!assertion) return undefined;
  if (secrets.length > 0) throw new CredentialsError('Send a client_secret or a client_assertion, not both.');
  if (single(body, 'client_assertion_type') === JWT_BEARER) return assertion;
  throw new CredentialsError(`The parameter client_assertion_type must be ${JWT_BEARER}.`);
}

/** The client to hold an assertion against, when it came without a `client_id`. */
export function claimedClientId(assertion: string, { clients }: Config): string | undefined {
  const claims = statedClaims(assertion);
  if (typeof claims?.sub !== 'string') return undefined;
  if (claims.iss === claims.sub) return claims.sub;
  const [match, another] = [...clients.values()].filter(
    ({ disabled, workloads }) => !disabled && workloads?.some((workload) => !mismatchOf(workload, claims)),
  );
  return another ? undefined : match?.id;
}
