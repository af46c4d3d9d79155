import { createLocalJWKSet, errors, jwtVerify, type JWTVerifyGetKey, type JWTVerifyOptions } from 'jose';
import type { PublicKeys } from '../../config/model.js';
import { RETRY_SECONDS, type Keys } from '../../guard/key-cache.js';
import { ALGORITHMS } from '../../guard/token-kind.js';
import type { Clock } from '../../store/clock.js';
import { LimitError } from '../limit-error.js';
import { remoteKeys, type Fetch, type KeyAddress, type Warn } from './remote-keys.js';

/** In seconds. */
export const CLOCK_TOLERANCE = 30;

const UNKNOWN_KEY = 'no key fits its kid and alg';

/** Why the signature or the dates of a JWT do not hold, if they do not. It rejects with a 503 for want of keys. */
type SignatureCheck = (jwt: string, source: PublicKeys | KeyAddress, warn: Warn) => Promise<string | undefined>;

async function faultOf(jwt: string, find: JWTVerifyGetKey, options: JWTVerifyOptions): Promise<string | undefined> {
  try {
    await jwtVerify(jwt, find, options);
    return undefined;
  } catch (error) {
    if (error instanceof errors.JWKSNoMatchingKey) return UNKNOWN_KEY;
    if (error instanceof errors.JWTExpired) return 'it has expired';
    if (error instanceof errors.JWTClaimValidationFailed) return `its ${error.claim} is missing or does not hold`;
    if (error instanceof errors.JOSEAlgNotAllowed) return 'its alg is not an asymmetric one';
    if (error instanceof errors.JWKSMultipleMatchingKeys) {
      for await (const key of error) if (!(await faultOf(jwt, () => key, options))) return undefined;
    }
    return 'its signature does not hold';
  }
}

export function createSignatureCheck(fetch: Fetch, clock: Clock): SignatureCheck {
  const cacheAt = remoteKeys(fetch, clock);
  const imported = new WeakMap<PublicKeys, JWTVerifyGetKey>();

  function verify(jwt: string, keys: { find: JWTVerifyGetKey } | Keys | undefined): Promise<string | undefined> {
    if (!keys) throw new LimitError(503, 'the keys for this assertion cannot be fetched', RETRY_SECONDS * 1000);
    return faultOf(jwt, keys.find, {
      algorithms: ALGORITHMS,
      requiredClaims: ['exp'],
      clockTolerance: CLOCK_TOLERANCE,
      currentDate: new Date(clock()),
    });
  }

  return async (jwt, source, warn) => {
    if ('keys' in source) {
      const find = imported.get(source) ?? createLocalJWKSet(source);
      imported.set(source, find);
      return verify(jwt, { find });
    }
    const cache = cacheAt(source, warn);
    const fault = await verify(jwt, await cache.current());
    return fault === UNKNOWN_KEY ? verify(jwt, await cache.afterMiss()) : fault;
  };
}
