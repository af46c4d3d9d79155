import type { Logger } from 'pino';
import type { Clock } from '../store/clock.js';
import type { Count, Store } from '../store/store.js';

const MAX_TALLIES = 50_000;
const FRESH_MS = 1000;
const PATIENCE_MS = 250;
const REST_MS = 2000;

/** Shared counters for the requests that must not depend on the store. Without it, each process counts for itself. */
export interface Tallies {
  /** What this process knows, at once. A count that is over a second old is read again in the background. */
  peek(name: string, windowMs: number): Count;
  /** Adds one. `peek` shows it at once; the result holds the other processes' share if the store answers promptly. */
  add(name: string, windowMs: number): Promise<Count>;
}

interface Tally extends Count {
  readAt: number;
}

export function createTallies({ store, clock, log }: { store: Store; clock: Clock; log: Logger }): Tallies {
  const tallies = new Map<string, Tally>();
  let restsUntil = 0;
  let isAlone = false;

  function tallyOf(name: string, windowMs: number): Tally {
    const now = clock();
    const tally = tallies.get(name) ?? { count: 0, expiresAt: 0, readAt: 0 };
    if (tally.count === 0 || tally.expiresAt <= now) Object.assign(tally, { count: 0, expiresAt: now + windowMs });
    if (!tallies.has(name)) {
      if (tallies.size >= MAX_TALLIES) forgetOldest();
      tallies.set(name, tally);
    }
    return tally;
  }

  function forgetOldest(): void {
    for (const name of tallies.keys()) {
      tallies.delete(name);
      if (tallies.size <= MAX_TALLIES * 0.9) return;
    }
  }

  async function share(name: string, tally: Tally, by: number, windowMs: number): Promise<Count | undefined> {
    tally.readAt = clock();
    if (clock() < restsUntil) return undefined;
    const shared = await promptly(store.increment(name, by, windowMs));
    if (!shared) {
      restsUntil = clock() + REST_MS;
      if (!isAlone) log.warn('the store is slow or unavailable, so this process counts client limits by itself');
    } else if (shared.count >= tally.count) {
      Object.assign(tally, shared);
    }
    isAlone = !shared;
    return shared;
  }

  return {
    peek(name, windowMs) {
      const tally = tallyOf(name, windowMs);
      if (Math.abs(clock() - tally.readAt) >= FRESH_MS) void share(name, tally, 0, windowMs);
      return { count: tally.count, expiresAt: tally.expiresAt };
    },

    async add(name, windowMs) {
      const tally = tallyOf(name, windowMs);
      const own = { count: ++tally.count, expiresAt: tally.expiresAt };
      return (await share(name, tally, 1, windowMs)) ?? own;
    },
  };
}

function promptly(answer: Promise<Count>): Promise<Count | undefined> {
  return new Promise((resolve) => {
    // If it was this process that stalled, the answer is waiting to be read.
    const timer = setTimeout(() => setImmediate(resolve, undefined), PATIENCE_MS);
    void answer
      .catch(() => undefined)
      .then((count) => {
        clearTimeout(timer);
        resolve(count);
      });
  });
}
