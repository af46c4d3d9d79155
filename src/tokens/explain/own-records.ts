import type { JWK } from 'jose';
import { pino } from 'pino';
import { IssuantError } from '../../config/errors.js';
import type { Config, Environment } from '../../config/model.js';
import { createDirectory } from '../../directory/directory.js';
import { grantsIn } from '../../directory/grants.js';
import { createLimits } from '../../directory/limits.js';
import { readMasterKeys } from '../../keys/master-key.js';
import { keySetOf, openRing, RING_ID, RING_KIND } from '../../keys/ring-record.js';
import type { Clock } from '../../store/clock.js';
import { openStore } from '../../store/open.js';
import { createAccessTokens } from '../access-tokens.js';
import { createTokenStatus } from '../token-status.js';

/** What only our own store knows. */
export interface OwnRecords {
  keys: JWK[];
  /** By kid, the keys that are no longer published. Times are in milliseconds. */
  withdrawn: Map<string, { state: 'retired' | 'revoked'; since: number }>;
  /** Undefined when the token fails for a reason that needs no store. */
  active?: boolean;
  /** It is inactive only because a second factor is now required. */
  lacksMfa?: boolean;
}

export interface OwnIssuer {
  config: Config;
  env: Environment;
}

/** Makes no store and no key. A string says why there is nothing to read. */
export async function readOwnRecords(own: OwnIssuer, token: string, clock: Clock): Promise<OwnRecords | string> {
  if (own.config.store.kind === 'memory') return 'With `store: memory`, only the server can read the store.';
  try {
    return await read(own, token, clock);
  } catch (error) {
    if (error instanceof IssuantError) return error.message;
    throw error;
  }
}

async function read({ config, env }: OwnIssuer, token: string, clock: Clock): Promise<OwnRecords | string> {
  const store = await openStore(config.store, { clock, mustExist: true });
  try {
    const stored = await store.get(RING_KIND, RING_ID);
    if (!stored) return 'The store has no keys yet.';
    const { ring } = openRing(stored.value, await readMasterKeys(config, env));
    const keys = keySetOf(ring);
    const accessTokens = createAccessTokens({ config, keys, clock });
    const directory = createDirectory(config, keys, createLimits({ store, clock, log: pino({ enabled: false }) }));
    const status = createTokenStatus({ config, store, directory, grants: grantsIn(store), accessTokens });

    const withdrawn: OwnRecords['withdrawn'] = new Map();
    for (const { kid, published, publishedUntil } of ring.retired) {
      if (!published) withdrawn.set(kid, { state: 'retired', since: publishedUntil });
    }
    for (const { kid, revokedAt } of ring.revoked) withdrawn.set(kid, { state: 'revoked', since: revokedAt });
    const live = await status.live(token);
    const active = (await accessTokens.read(token)) && live?.lacksMfa === false;
    return { keys: keys.published.map(({ jwk }) => jwk), withdrawn, active, lacksMfa: live?.lacksMfa };
  } finally {
    await store.close();
  }
}
