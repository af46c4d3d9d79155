import type { JWK } from 'jose';
import type { Authority, Metadata } from '../../guard/authority.js';
import { isRecord } from '../../guard/claims.js';
import { failed, passed, type Finding } from './finding.js';

const MAX_MESSAGE = 600;

export interface Discovered {
  finding: Finding;
  /** False when no server spoke at all. */
  answered: boolean;
  /** The `iss` that the authority's tokens have. */
  issuer?: string;
  keys?: JWK[];
}

const messageOf = (error: unknown): string => String(isRecord(error) ? error.message : error).slice(0, MAX_MESSAGE);

function discoveryFailure(error: unknown): Discovered {
  const cause = isRecord(error) ? error.cause : undefined;
  // The guard gives a cause when the request fails, and none when the document is wrong.
  if (!isRecord(cause)) {
    const fix = 'Correct the authority. If the API sets `issuer` or `allowHttp`, add --issuer or --allow-http.';
    return { answered: true, finding: failed('discovery', 'discovery_invalid', messageOf(error), fix) };
  }
  const fix = 'Start the issuer, and check the scheme, port and path of the authority. No redirect is followed.';
  const answered = cause.name !== 'TypeError' && cause.name !== 'TimeoutError';
  return { answered, finding: failed('discovery', 'discovery_unreachable', messageOf(error), fix) };
}

async function fetchKeys(authority: Authority, { issuer, jwksUri }: Metadata): Promise<Discovered> {
  try {
    const { keys } = await authority.fetchJson(jwksUri);
    if (!Array.isArray(keys)) throw new Error(`${jwksUri.href} is not a key set.`);
    const finding = passed('discovery', `The keys are at ${jwksUri.href}.`);
    return { answered: true, issuer, keys: keys.filter(isRecord), finding };
  } catch (error) {
    const fix = 'Make the issuer advertise a jwks_uri that the API can reach. In Issuant, that is internalUrls.';
    return { answered: true, issuer, finding: failed('discovery', 'keys_unreachable', messageOf(error), fix) };
  }
}

/** Makes the guard's own requests: to the authority, then to the `jwks_uri` that it names. */
export function discover(authority: Authority): Promise<Discovered> {
  return authority.discover().then((metadata) => fetchKeys(authority, metadata), discoveryFailure);
}
