import { RETRY_SECONDS } from './key-cache.js';
import type { Policy, Unmet } from './policy.js';
import { ALGORITHMS } from './token-kind.js';

const ALGS = `algs="${ALGORITHMS.join(' ')}"`;

/** An answer of RFC 6750 §3, in no framework's terms. */
export interface Refusal {
  ok: false;
  status: 401 | 403 | 503;
  headers: Record<string, string>;
  body: string;
  /** For the API's log. It may say more about the policy than the caller is told. */
  reason: string;
}

function refusal(status: Refusal['status'], error: string, description: string, headers: Refusal['headers']): Refusal {
  return {
    ok: false,
    status,
    headers: { ...headers, 'Content-Type': 'application/json', 'Cache-Control': 'no-store' },
    body: JSON.stringify({ error, error_description: description }),
    reason: description,
  };
}

function challenge(status: 401 | 403, error: string, description: string, more = ''): Refusal {
  const header = `Bearer error="${error}", error_description="${description}"${more}`;
  return refusal(status, error, description, { 'WWW-Authenticate': header });
}

/** RFC 6750 §3.1: the challenge to a request without credentials has no error code. */
export function missingToken(scheme: 'Bearer' | 'DPoP' = 'Bearer'): Refusal {
  const description = `Send an access token in the Authorization header, after the word ${scheme}.`;
  return refusal(401, 'unauthorized', description, { 'WWW-Authenticate': scheme === 'DPoP' ? `DPoP ${ALGS}` : scheme });
}

/** `description` goes into a header, so it is fixed text and never a part of the token. */
export function invalidToken(description: string): Refusal {
  return challenge(401, 'invalid_token', description);
}

/** RFC 9449 §7.1: the same refusal, to a caller who used the DPoP scheme or has to. */
export function asDpop(refused: Refusal): Refusal {
  const header = refused.headers['WWW-Authenticate'];
  if (!header?.startsWith('Bearer ')) return refused;
  return {
    ...refused,
    headers: { ...refused.headers, 'WWW-Authenticate': `${header.replace('Bearer', 'DPoP')}, ${ALGS}` },
  };
}

export function invalidProof(description: string): Refusal {
  return asDpop(challenge(401, 'invalid_dpop_proof', description));
}

/** RFC 9449 §7.2: the error goes with the scheme that was used, and the other is offered. */
export function boundToken(): Refusal {
  return challenge(401, 'invalid_token', 'The token is bound to a key, so it is not a bearer token.', `, DPoP ${ALGS}`);
}

export function forbidden(policy: Policy, unmet: readonly Unmet[]): Refusal {
  const lacksScope = unmet.some(({ key }) => key === 'scopes');
  const description = lacksScope ? 'The token lacks a required scope.' : 'The token does not meet the policy.';
  const scope = lacksScope ? `, scope="${policy.scopes?.join(' ')}"` : '';
  const reason = unmet.map(({ message }) => message).join(' ');
  return { ...challenge(403, 'insufficient_scope', description, scope), reason };
}

export function unavailable(): Refusal {
  const headers = { 'Retry-After': String(RETRY_SECONDS) };
  return refusal(503, 'temporarily_unavailable', 'The token cannot be checked with its issuer now.', headers);
}
