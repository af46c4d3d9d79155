import { StoreUnavailableError } from '../store/store.js';
import { LimitError } from './limit-error.js';

const BUSY_WAIT_MS = 2000;

/** Runs a task when its turn comes in the named queue, or rejects at once when that queue is full. */
export type Queues = <T>(name: string, task: () => Promise<T>) => Promise<T>;

interface Queue {
  running: number;
  waiting: { resolve: () => void; reject: (error: unknown) => void }[];
}

export function createQueues(most: { running: number; waiting: number }): Queues {
  const queues = new Map<string, Queue>();

  function turnIn(queue: Queue): Promise<void> {
    if (queue.running < most.running) {
      queue.running++;
      return Promise.resolve();
    }
    if (queue.waiting.length >= most.waiting) {
      throw new LimitError(503, 'too many passwords are waiting to be checked', BUSY_WAIT_MS);
    }
    return new Promise((resolve, reject) => queue.waiting.push({ resolve, reject }));
  }

  return async (name, task) => {
    const queue = queues.get(name) ?? { running: 0, waiting: [] };
    queues.set(name, queue);
    await turnIn(queue);
    try {
      return await task();
    } catch (error) {
      // Each of them would otherwise wait out a frozen store in turn.
      if (error instanceof StoreUnavailableError) for (const { reject } of queue.waiting.splice(0)) reject(error);
      throw error;
    } finally {
      const next = queue.waiting.shift();
      if (next) next.resolve();
      else if (--queue.running === 0) queues.delete(name);
    }
  };
}
