import { urlBelow } from '../../config/issuer-url.js';
import type { Authority, Metadata } from '../../guard/authority.js';
import { isRecord } from '../../guard/claims.js';
import { createKeyCache, type KeyCache } from '../../guard/key-cache.js';
import type { Clock } from '../../store/clock.js';

const REFRESH_MS = 5 * 60_000;
const MAX_SOURCES = 10_000;

export type Fetch = (url: URL) => Promise<Response>;
export type Warn = (error: unknown) => void;
/** It comes from a client's settings, never from a token. */
export type KeyAddress = { jwksUri: string } | { issuer: string };

function authorityAt(address: KeyAddress, fetch: Fetch): Authority {
  async function fetchJson(url: URL): Promise<Record<string, unknown>> {
    const response = await fetch(url);
    const body: unknown = await response.json().catch(() => undefined);
    if (response.status === 200 && isRecord(body)) return body;
    throw new Error(`${url.origin}${url.pathname} answered ${response.status}, not 200 with a JSON object.`);
  }

  async function discover(): Promise<Metadata> {
    if ('jwksUri' in address) return { issuer: '', jwksUri: new URL(address.jwksUri) };
    const { issuer } = address;
    const found = await fetchJson(new URL(urlBelow(issuer, '/.well-known/openid-configuration')));
    // OIDC Discovery §4.3.
    if (found.issuer !== issuer) throw new Error(`The discovery document of ${issuer} names another issuer.`);
    const jwksUri = typeof found.jwks_uri === 'string' ? URL.parse(found.jwks_uri) : null;
    if (jwksUri && ['https:', new URL(issuer).protocol].includes(jwksUri.protocol)) return { issuer, jwksUri };
    throw new Error(`The discovery document of ${issuer} has no https jwks_uri.`);
  }

  return { fetchJson, discover, mayHaveIssued: (iss) => 'issuer' in address && iss === address.issuer };
}

/** One cache for each address, however many clients name it. A failed fetch goes to the latest caller's `warn`. */
export function remoteKeys(fetch: Fetch, clock: Clock): (address: KeyAddress, warn: Warn) => KeyCache {
  const sources = new Map<string, { cache: KeyCache; warn: Warn }>();

  return (address, warn) => {
    const name = JSON.stringify(address);
    const report: Warn = (error) => sources.get(name)?.warn(error);
    const cache =
      sources.get(name)?.cache ?? createKeyCache(authorityAt(address, fetch), REFRESH_MS, { clock, report });
    sources.delete(name);
    sources.set(name, { cache, warn });
    const [leastRecent = name] = sources.keys();
    if (sources.size > MAX_SOURCES) sources.delete(leastRecent);
    return cache;
  };
}
