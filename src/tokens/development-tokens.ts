// The record of tokens made to order. It holds no signature, so reading the store gives nobody a token.
import { createHmac, timingSafeEqual } from 'node:crypto';
import type { Config } from '../config/model.js';
import type { KeySet } from '../keys/key-set.js';
import { collection } from '../store/collection.js';
import type { Store } from '../store/store.js';
import type { Claims } from './claims.js';

export interface DevelopmentToken {
  /** The `jti`. */
  id: string;
  /** The key that first signed it. */
  kid: string;
  typ: string;
  claims: Claims & { sub: string; jti: string; iat: number; exp: number };
  /** Shows that the rest was written by someone with the master key. */
  proof: string;
}

export interface DevelopmentTokens {
  /** From then on the token is active. Its value is not stored. */
  record(token: DevelopmentToken): Promise<void>;
  has(id: string): Promise<boolean>;
  /** Oldest first, with the expired ones. */
  list(): Promise<DevelopmentToken[]>;
  remove(id: string): Promise<void>;
}

const ALL = 'all';

export function developmentTokensIn(store: Store): DevelopmentTokens {
  const records = collection<Omit<DevelopmentToken, 'id'>>(store, 'development-token');
  return {
    record: ({ id, kid, typ, claims, proof }) => records.put(id, { kid, typ, claims, proof }, { lookups: [ALL] }),
    has: async (id) => (await records.get(id)) !== undefined,
    async list() {
      const tokens: DevelopmentToken[] = [];
      for await (const { id, value } of records.all(ALL)) tokens.push({ ...value, id });
      return tokens.sort((one, other) => one.claims.iat - other.claims.iat);
    },
    remove: (id) => records.delete(id),
  };
}

export function proofOf(keys: KeySet, { id, kid, typ, claims }: Omit<DevelopmentToken, 'proof'>): string {
  return createHmac('sha256', keys.secret('development-tokens'))
    .update(JSON.stringify([id, kid, typ, claims]))
    .digest('base64url');
}

/** Why a recorded token must not be signed again, if there is a reason. */
export function signingObstacle(config: Config, keys: KeySet, token: DevelopmentToken): string | undefined {
  if (!config.development) return 'the configuration does not have `development: true`';
  const [expected, found] = [Buffer.from(proofOf(keys, token)), Buffer.from(token.proof)];
  if (expected.length !== found.length || !timingSafeEqual(expected, found)) {
    return 'its record was changed, or written without the master key';
  }
  if (!keys.published.some(({ kid }) => kid === token.kid)) return 'its key was revoked or is no longer published';
  return undefined;
}
