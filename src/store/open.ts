import { IssuantError } from '../config/errors.js';
import type { StoreLocation } from '../config/model.js';
import { createMemoryStore } from './memory.js';
import { openSqliteStore } from './sqlite/sqlite-store.js';
import type { Store, StoreOptions } from './store.js';

export type { StoreOptions };

/** The record that is there from the first write of a restore to its last. */
export const RESTORE_MARK = { kind: 'restore', id: 'unfinished' };

export async function openStore(location: StoreLocation, options: StoreOptions): Promise<Store> {
  const store = await openStoreAsItIs(location, options);
  try {
    if (!(await store.get(RESTORE_MARK.kind, RESTORE_MARK.id))) return store;
    throw new IssuantError(
      'store_half_restored',
      'A restore into this store has not finished. Wait for it or, if it was interrupted, run issuant restore again.',
    );
  } catch (error) {
    await store.close();
    throw error;
  }
}

/** Also opens a store that is half restored. */
export async function openStoreAsItIs(location: StoreLocation, options: StoreOptions): Promise<Store> {
  switch (location.kind) {
    case 'memory':
      return createMemoryStore(options.clock);
    case 'sqlite':
      return openSqliteStore(location.file, options);
    case 'redis':
      return (await import('./redis/redis-store.js')).openRedisStore(location.url, options);
  }
}
