import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Database } from './database.js';
import { explainFailure, isLocked, LOCK_PATIENCE_MS, pauseForLock } from './failures.js';

/** Bounds the time for which one transaction holds the event loop and the write lock. */
const MAX_GROUP = 500;

interface Job {
  /** Does the work, and returns what tells the caller once the work is durable. */
  run: () => () => void;
  fail: (error: unknown) => void;
  deadline: number;
}

export interface WriteQueue {
  /** Runs `work` in a transaction, shared with the others of this turn of the event loop. It may run again. */
  write<T>(work: () => T): Promise<T>;
  /** Resolves when nothing is waiting. */
  idle(): Promise<void>;
}

export function createWriteQueue(database: Database, file: string): WriteQueue {
  const waiting: Job[] = [];
  let draining: Promise<void> | undefined;

  /** False if another process has the lock. */
  function commitGroup(): boolean {
    const group = waiting.slice(0, MAX_GROUP);
    try {
      const confirmations = database.transaction(() => group.map((job) => job.run()));
      waiting.splice(0, group.length);
      for (const confirm of confirmations) confirm();
      return true;
    } catch (error) {
      const locked = isLocked(error);
      const now = performance.now();
      const lost = locked ? waiting.findLastIndex((job) => job.deadline <= now) + 1 : group.length;
      for (const job of waiting.splice(0, lost)) job.fail(explainFailure(error, file));
      return !locked;
    }
  }

  async function drain(): Promise<void> {
    while (waiting.length > 0) {
      await nextTurn();
      if (!commitGroup()) await pauseForLock();
    }
    draining = undefined;
  }

  return {
    write: (work) =>
      new Promise((resolve, fail) => {
        const run = (): (() => void) => resolve.bind(undefined, work());
        waiting.push({ run, fail, deadline: performance.now() + LOCK_PATIENCE_MS });
        draining ??= drain();
      }),

    async idle() {
      await draining;
    },
  };
}
