import { errors, jwtVerify, type CryptoKey, type JWTVerifyResult } from 'jose';
import { createAuthority, type Authority } from './authority.js';
import { isRecord, type Claims } from './claims.js';
import { createKeyCache, type Keys, type Surroundings } from './key-cache.js';
import type { SchemeOptions } from './options.js';
import { invalidToken, unavailable, type Refusal } from './refusal.js';
import { ALGORITHMS, whyNotAccessToken } from './token-kind.js';

type Verdict = { ok: true; claims: Claims } | Refusal;

/** One trusted source of tokens. `verify` rejects when it cannot tell. */
export interface Scheme {
  name: string;
  roleClaim?: string;
  mayHaveIssued(iss: unknown): boolean;
  verify(token: string): Promise<Verdict>;
}

export const FOREIGN = 'The token is not from an issuer that this API trusts.';

const CLAIM_FAULTS: Record<string, string> = {
  iss: FOREIGN,
  aud: 'The token is not for the audience of this API.',
  nbf: 'The token is not valid yet.',
  exp: 'The token has no valid expiry.',
};

function faultOf(error: unknown): string {
  if (error instanceof errors.JWTExpired) return 'The token has expired.';
  if (error instanceof errors.JWTClaimValidationFailed) return CLAIM_FAULTS[error.claim] ?? 'A claim is malformed.';
  if (error instanceof errors.JOSEAlgNotAllowed) return 'The token is not signed with an asymmetric algorithm.';
  if (error instanceof errors.JWKSNoMatchingKey) return 'The issuer does not publish the key of this token.';
  if (error instanceof errors.JWKSMultipleMatchingKeys) return 'The token does not say which key signed it.';
  if (error instanceof errors.JWSSignatureVerificationFailed) return 'The signature is wrong.';
  return 'The token is not a JWT that can be verified.';
}

/** RFC 7662 §2 */
async function isActive(
  authority: Authority,
  endpoint: URL,
  { clientId, clientSecret }: NonNullable<SchemeOptions['introspection']>,
  token: string,
): Promise<boolean> {
  // RFC 6749 §2.3.1
  const basic = btoa(`${encodeURIComponent(clientId)}:${encodeURIComponent(clientSecret)}`);
  const { active } = await authority.fetchJson(endpoint, {
    method: 'POST',
    headers: { authorization: `Basic ${basic}`, accept: 'application/json' },
    body: new URLSearchParams({ token, token_type_hint: 'access_token' }),
  });
  return active === true;
}

function remoteScheme(name: string, options: SchemeOptions, surroundings: Surroundings): Scheme {
  const { roleClaim, introspection, clockTolerance = 5, keyRefresh = 60 } = options;
  if (options.authority === undefined) throw new TypeError(`Scheme ${name} needs an authority: the issuer's URL.`);
  if (options.audience === undefined) throw new TypeError(`Scheme ${name} needs an audience: the aud of this API.`);
  const audience = [options.audience].flat();
  const authority = createAuthority(options.authority, options);
  const cache = createKeyCache(authority, keyRefresh * 1000, surroundings);
  const requiredClaims = ['exp'];
  // An issuer's tokens have the same header, and jose is quicker when it is handed the key than when it has to ask.
  let last: { keys: Keys; header: string; key: CryptoKey } | undefined;

  async function verifyWith(keys: Keys | undefined, token: string, mayRefetch: boolean): Promise<Verdict> {
    if (!keys) return unavailable();
    let verified: JWTVerifyResult;
    try {
      const currentDate = new Date(surroundings.clock());
      const checks = {
        issuer: keys.issuer,
        audience,
        algorithms: ALGORITHMS,
        requiredClaims,
        clockTolerance,
        currentDate,
      };
      const header = token.slice(0, token.indexOf('.'));
      if (last?.keys === keys && last.header === header) {
        verified = await jwtVerify(token, last.key, checks);
      } else {
        verified = await jwtVerify(token, keys.find, checks);
        last = { keys, header, key: await keys.find(verified.protectedHeader) };
      }
    } catch (error) {
      if (mayRefetch && error instanceof errors.JWKSNoMatchingKey)
        return verifyWith(await cache.afterMiss(), token, false);
      return invalidToken(faultOf(error));
    }
    const wrongKind = whyNotAccessToken(verified.protectedHeader.typ, verified.payload);
    if (wrongKind) return invalidToken(wrongKind);
    if (introspection) {
      const endpoint = keys.introspectionEndpoint;
      if (!endpoint || !(await isActive(authority, endpoint, introspection, token))) {
        return invalidToken('The issuer says that the token is not active.');
      }
    }
    return { ok: true, claims: verified.payload };
  }

  return {
    name,
    roleClaim,
    mayHaveIssued: (iss) => authority.mayHaveIssued(iss),
    verify: async (token) => verifyWith(await cache.current(), token, true),
  };
}

export function createScheme(name: string, options: SchemeOptions, surroundings: Surroundings): Scheme {
  const { verify, roleClaim } = options;
  if (!verify) return remoteScheme(name, options, surroundings);
  const ignored = (['authority', 'audience', 'issuer', 'introspection'] as const).find((key) => key in options);
  if (ignored) throw new TypeError(`Scheme ${name} has verify, which does all the checking. Remove ${ignored}.`);
  return {
    name,
    roleClaim,
    mayHaveIssued: () => true,
    async verify(token) {
      const claims = await verify(token);
      return isRecord(claims) ? { ok: true, claims } : invalidToken('The token is not valid.');
    },
  };
}
