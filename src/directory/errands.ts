// Work that a request asks for and does not wait for, so that its answer tells nothing about how the work went.
import { setImmediate } from 'node:timers/promises';
import type { Logger } from 'pino';
import { IssuantError } from '../config/errors.js';
import { createQueues } from './queues.js';

export const ERRAND_QUEUE = { running: 4, waiting: 100 };
const GRACE_MS = 5000;

/** It lives as long as the process, so that a reload neither loses an errand nor doubles the queue. */
export interface Errands {
  /** Starts `task` after the answer has been written. A failure, or a full queue, is logged as `failure`. */
  add(log: Logger, failure: string, task: (signal: AbortSignal) => Promise<void>): void;
  /** Waits for the errands, and after `graceMs` aborts those that are left. */
  close(graceMs?: number): Promise<void>;
}

export function createErrands(): Errands {
  const inTurn = createQueues(ERRAND_QUEUE);
  const pending = new Set<Promise<void>>();
  const stopping = new AbortController();

  return {
    add(log, failure, task) {
      if (pending.size >= ERRAND_QUEUE.running + ERRAND_QUEUE.waiting) {
        log.error({ reason: 'Too many are waiting.' }, failure);
        return;
      }
      const errand = inTurn('all', async () => {
        await setImmediate();
        stopping.signal.throwIfAborted();
        await task(stopping.signal);
      })
        .catch((error: unknown) => {
          const stack = error instanceof Error ? error.stack : undefined;
          log.error(error instanceof IssuantError ? { reason: error.message } : { stack }, failure);
        })
        .finally(() => pending.delete(errand));
      pending.add(errand);
    },

    async close(graceMs = GRACE_MS) {
      const deadline = setTimeout(() => {
        stopping.abort(new IssuantError('stopping', 'The server is stopping.'));
      }, graceMs);
      await Promise.all(pending);
      clearTimeout(deadline);
    },
  };
}
