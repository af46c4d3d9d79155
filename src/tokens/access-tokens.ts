import { randomUUID, type KeyObject } from 'node:crypto';
import { errors, jwtVerify, type JWSHeaderParameters, type JWTPayload } from 'jose';
import type { Method } from '../config/assurance.js';
import type { Client, Config } from '../config/model.js';
import type { KeySet } from '../keys/key-set.js';
import { epochSeconds, type Clock } from '../store/clock.js';
import type { Access } from './access.js';
import { accessClaims } from './claims.js';
import { jwtHeader, signUnder } from './signature.js';

export interface AccessTokenClaims extends JWTPayload {
  sub: string;
  client_id: string;
  jti: string;
  iat: number;
  exp: number;
  scope: string | string[];
  grant_id?: string;
  amr?: Method[];
  auth_time?: number;
  cnf?: { jkt: string };
}

export interface MintedToken {
  value: string;
  id: string;
  expiresIn: number;
}

export interface AccessTokens {
  /** The clock that tokens, and the proofs that come with them, are judged by. */
  clock: Clock;
  mint(access: Access): Promise<MintedToken>;
  /** The claims of an unexpired access token of this issuer, for any audience. It does not look at the store. */
  read(token: string): Promise<AccessTokenClaims | undefined>;
}

export function scopesOf({ scope }: Pick<AccessTokenClaims, 'scope'>): string[] {
  return Array.isArray(scope) ? scope : scope.split(' ').filter(Boolean);
}

const idPrefixOf = ({ incarnation }: Client): string => (incarnation === undefined ? '' : `${incarnation}.`);

/** False for a token of an earlier client that had the same id. */
export function wasIssuedTo(client: Client, { jti }: Pick<AccessTokenClaims, 'jti'>): boolean {
  return jti.slice(0, jti.indexOf('.') + 1) === idPrefixOf(client);
}

export function createAccessTokens({
  config,
  keys,
  clock,
}: {
  config: Config;
  keys: KeySet;
  clock: Clock;
}): AccessTokens {
  const headers = { 'at+jwt': jwtHeader(keys.signing, 'at+jwt'), JWT: jwtHeader(keys.signing, 'JWT') };

  function publicKeyFor({ kid }: JWSHeaderParameters): KeyObject {
    const key = keys.published.find((candidate) => candidate.kid === kid);
    if (!key) throw new errors.JWKSNoMatchingKey();
    return key.publicKey;
  }

  return {
    clock,

    async mint(access) {
      const id = `${idPrefixOf(access.client)}${randomUUID()}`;
      const iat = epochSeconds(clock);
      const expiresIn = Math.min(access.client.lifetimes.accessToken, (access.notAfter ?? Infinity) - iat);
      const claims = Object.assign(accessClaims(config, access), { iat, exp: iat + expiresIn, jti: id });
      const header = headers[access.api?.tokenType ?? 'at+jwt'];
      return { value: await signUnder(header, keys.signing, claims), id, expiresIn };
    },

    async read(token) {
      try {
        const { payload } = await jwtVerify<AccessTokenClaims>(token, publicKeyFor, {
          issuer: config.issuer,
          algorithms: ['RS256'],
          // `typ` may be plain JWT, so these claims are what tells an access token from an ID token.
          requiredClaims: ['sub', 'client_id', 'scope', 'jti', 'iat', 'exp'],
          currentDate: new Date(clock()),
        });
        return payload;
      } catch (error) {
        if (error instanceof errors.JOSEError) return undefined;
        throw error;
      }
    },
  };
}
