import type { Logger } from 'pino';
import type { Clock } from '../store/clock.js';
import type { Store } from '../store/store.js';
import { createQueues, type Queues } from './queues.js';
import { createTallies, type Tallies } from './tallies.js';

// Node's pool has four threads, and signing tokens needs some of them.
export const HASH_QUEUE = { running: 2, waiting: 256 };
export const ADDRESS_QUEUE = { running: 4, waiting: 256 };

/** What the throttles keep in memory. It lives as long as the process, so that a reload resets nothing. */
export interface Limits {
  store: Store;
  clock: Clock;
  tallies: Tallies;
  /** For every Argon2id hash that a request asks for. */
  hashing<T>(task: () => Promise<T>): Promise<T>;
  /** Stands in front of `hashing`, so that one address cannot fill it. */
  inTurn: Queues;
}

export function createLimits({ store, clock, log }: { store: Store; clock: Clock; log: Logger }): Limits {
  const hashes = createQueues(HASH_QUEUE);
  return {
    store,
    clock,
    tallies: createTallies({ store, clock, log }),
    hashing: (task) => hashes('all', task),
    inTurn: createQueues(ADDRESS_QUEUE),
  };
}
