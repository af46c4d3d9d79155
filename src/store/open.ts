import type { Logger } from 'pino';
import { IssuantError } from '../config/errors.js';
import type { StoreLocation } from '../config/model.js';
import type { Clock } from './clock.js';
import { createMemoryStore } from './memory.js';
import { openSqliteStore } from './sqlite/sqlite-store.js';
import type { Store } from './store.js';

export interface StoreOptions {
  clock: Clock;
  log?: Logger;
}

export async function openStore(location: StoreLocation, { clock, log }: StoreOptions): Promise<Store> {
  switch (location.kind) {
    case 'memory':
      return createMemoryStore(clock);
    case 'sqlite':
      return openSqliteStore(location.file, clock, log);
    case 'redis':
      throw new IssuantError('store_unsupported', 'This version has no Redis store. Use store: sqlite:FILE or memory.');
  }
}
