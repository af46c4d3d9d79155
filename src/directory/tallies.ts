import type { Logger } from 'pino';
import type { Clock } from '../store/clock.js';
import type { Count, Store } from '../store/store.js';

const MAX_TALLIES = 50_000;
const FRESH_MS = 1000;
const PATIENCE_MS = 250;
const REST_MS = 2000;

/** Shared counters for the requests that must not depend on the store. Without it, each process counts for itself. */
export interface Tallies {
  /**
   * What this process knows, at once. A count that is over a second old is read again in the background, unless the
   * counter `total`, which rises whenever this one does, is known to have stayed at zero since.
   */
  peek(name: string, windowMs: number, total?: string): Count;
  /** Adds one. `peek` shows it at once; the result holds the other processes' share if the store answers promptly. */
  add(name: string, windowMs: number): Promise<Count>;
}

interface Tally extends Count {
  readAt: number;
  /** When the store was last asked and did answer. */
  knownAt: number;
  /** From then until `knownAt`, the store's count was zero. */
  zeroSince: number;
}

export function createTallies({ store, clock, log }: { store: Store; clock: Clock; log: Logger }): Tallies {
  const tallies = new Map<string, Tally>();
  let restsUntil = 0;
  let isAlone = false;
  const isRecent = (time: number, withinMs: number): boolean => Math.abs(clock() - time) < withinMs;

  function tallyOf(name: string, windowMs: number): Tally {
    const now = clock();
    let tally = tallies.get(name);
    if (!tally) {
      if (tallies.size >= MAX_TALLIES) forgetOldest();
      tally = { count: 0, expiresAt: 0, readAt: 0, knownAt: 0, zeroSince: Infinity };
      tallies.set(name, tally);
    }
    if (tally.count === 0 || tally.expiresAt <= now) {
      tally.count = 0;
      tally.expiresAt = now + windowMs;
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
    const askedAt = clock();
    tally.readAt = askedAt;
    if (clock() < restsUntil) return undefined;
    const shared = await promptly(store.increment(name, by, windowMs));
    if (!shared) {
      restsUntil = clock() + REST_MS;
      if (!isAlone) log.warn('the store is slow or unavailable, so this process counts client limits by itself');
    } else {
      if (shared.count >= tally.count) Object.assign(tally, shared);
      // A count may have come and gone between two readings that are a window apart.
      const zeroSince = isRecent(tally.knownAt, windowMs) ? Math.min(tally.zeroSince, clock()) : clock();
      tally.zeroSince = shared.count === 0 ? zeroSince : Infinity;
      tally.knownAt = askedAt;
    }
    isAlone = !shared;
    return shared;
  }

  function hasStayedZero(name: string | undefined, since: number): boolean {
    const tally = name === undefined ? undefined : tallies.get(name);
    return tally !== undefined && tally.zeroSince <= since && isRecent(tally.knownAt, FRESH_MS);
  }

  return {
    peek(name, windowMs, total) {
      const tally = tallyOf(name, windowMs);
      if (!isRecent(tally.readAt, FRESH_MS) && !hasStayedZero(total, tally.knownAt))
        void share(name, tally, 0, windowMs);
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
    // A command may leave only at the end of this turn. If this process stalls after that, the answer waits to be read.
    let timer: NodeJS.Timeout | undefined;
    const start = setImmediate(() => (timer = setTimeout(() => setImmediate(resolve, undefined), PATIENCE_MS)));
    void answer
      .catch(() => undefined)
      .then((count) => {
        clearImmediate(start);
        clearTimeout(timer);
        resolve(count);
      });
  });
}
