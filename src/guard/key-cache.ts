import { createLocalJWKSet, type CryptoKey, type JWK, type JWSHeaderParameters } from 'jose';
import type { Authority, Metadata } from './authority.js';
import { isRecord } from './claims.js';

export const RETRY_SECONDS = 2;
const UNKNOWN_KEY_PAUSE = 10_000;
const MAX_STALENESS = 24 * 3600_000;

export interface Keys extends Metadata {
  find: (header: JWSHeaderParameters) => CryptoKey | Promise<CryptoKey>;
}

export interface KeyCache {
  /** Undefined when there are none to trust. */
  current(): Promise<Keys | undefined>;
  /** The keys after a token named an unknown one: fetched anew, unless that was just done. None if that failed. */
  afterMiss(): Promise<Keys | undefined>;
}

export interface Surroundings {
  clock: () => number;
  report: (error: unknown) => void;
}

async function fetchKeys(authority: Authority): Promise<Keys> {
  const metadata = await authority.discover();
  const { keys } = await authority.fetchJson(metadata.jwksUri);
  if (!Array.isArray(keys)) throw new Error(`${metadata.jwksUri.href} is not a key set.`);
  const select = createLocalJWKSet({ keys: keys.filter((key): key is JWK => isRecord(key)) });
  // Only hits are kept, so the key set bounds this map.
  const known = new Map<string, CryptoKey>();
  const find: Keys['find'] = (header) => {
    const name = typeof header.kid === 'string' ? `${header.alg} ${header.kid}` : `${header.alg}`;
    return (
      known.get(name) ??
      select(header).then((key) => {
        known.set(name, key);
        return key;
      })
    );
  };
  return { ...metadata, find };
}

/** Requests drive the refreshing, so a guard holds no timer and needs no closing. */
export function createKeyCache(authority: Authority, refreshAfter: number, { clock, report }: Surroundings): KeyCache {
  let keys: Keys | undefined;
  let fetchedAt = -Infinity;
  let triedAt = -Infinity;
  let missedAt = -Infinity;
  let failed = false;
  let flight: Promise<void> | undefined;

  // A clock that was set back must not put off the next fetch.
  const since = (time: number): number => Math.abs(clock() - time);
  const usable = (): Keys | undefined => (since(fetchedAt) < MAX_STALENESS ? keys : undefined);

  function refresh(): Promise<void> {
    flight ??= fetchKeys(authority)
      .then(
        (fetched) => {
          keys = fetched;
          fetchedAt = clock();
          failed = false;
        },
        (error: unknown) => {
          failed = true;
          report(error);
        },
      )
      .finally(() => {
        triedAt = clock();
        flight = undefined;
      });
    return flight;
  }

  return {
    async current() {
      if (since(fetchedAt) < refreshAfter) return keys;
      if (since(triedAt) >= Math.min(RETRY_SECONDS * 1000, refreshAfter)) void refresh();
      // After an idle spell the cached keys may have been revoked long ago, so they wait for the answer.
      if (!usable() || since(triedAt) >= 2 * refreshAfter) await flight;
      return usable();
    },
    async afterMiss() {
      if (!flight && since(missedAt) >= UNKNOWN_KEY_PAUSE) {
        missedAt = clock();
        void refresh();
      }
      await flight;
      return failed ? undefined : usable();
    },
  };
}
