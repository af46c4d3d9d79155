import type { JWK } from 'jose';
import { isRecord } from '../../guard/claims.js';
import { failed, passed, quote, type Finding } from './finding.js';
import { fetchJson } from './remote-json.js';

export interface Discovered {
  finding: Finding;
  answered: boolean;
  /** The `iss` that the authority's tokens have. */
  issuer?: string;
  keys?: JWK[];
}

const bare = (url: string): string => url.replace(/\/+$/, '');

/** Asks the authority, then the `jwks_uri` that it names, and nobody else. */
export async function discover(authority: string): Promise<Discovered> {
  const refused = (code: string, message: string, fix: string, answered = true): Discovered => ({
    answered,
    finding: failed('discovery', code, message, fix),
  });
  const url = `${bare(authority)}/.well-known/openid-configuration`;
  const metadata = await fetchJson(url);
  if ('problem' in metadata) {
    const fix = 'Start the issuer, and check that the authority is its URL, with its scheme, port and path.';
    return refused('discovery_unreachable', `${url} ${metadata.problem}.`, fix, metadata.answered);
  }
  const { issuer, jwks_uri: jwksUri } = metadata.document;
  const protocols = ['https:', new URL(authority).protocol];
  if (typeof issuer !== 'string' || typeof jwksUri !== 'string' || !protocols.includes(URL.parse(jwksUri)?.protocol ?? '')) {
    const message = `${url} names no issuer, or no jwks_uri as secure as itself.`;
    return refused('discovery_invalid', message, 'Check that the authority is an OpenID Connect issuer.');
  }
  const jwks = await fetchJson(jwksUri);
  if ('problem' in jwks || !Array.isArray(jwks.document.keys)) {
    const message = `The jwks_uri ${quote(jwksUri)} ${'problem' in jwks ? jwks.problem : 'holds no list of keys'}.`;
    const fix = 'Make the issuer advertise an address that the API can reach. In Issuant, that is internalUrls.';
    return { ...refused('keys_unreachable', message, fix), issuer };
  }
  const keys = jwks.document.keys.filter(isRecord);
  return { answered: true, issuer, keys, finding: passed('discovery', `${authority} publishes its keys.`) };
}
