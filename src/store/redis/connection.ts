import { Redis } from 'ioredis';
import type { ClientOptions } from './client-options.js';
import { messageOf } from './failures.js';
import type { Script } from './scripts.js';

/** How long a call waits for Redis. It is real time, whatever the injected clock says. */
export const PATIENCE_MS = 1000;
/** Leaves time for the answer, and for the error in our reading of Redis's clock. */
const COMMIT_WITHIN_MS = 850;
const CONNECT_PATIENCE_MS = 3000;

export type Argument = string | number | Buffer;

/** One connection, from its start to its first failure. */
export interface Connection {
  redis: Redis;
  open(): Promise<void>;
  run(script: Script, keys: string[], args?: Argument[]): Promise<unknown>;
  /**
   * Resolves at the end of this turn of the event loop. The commands sent right then go in one write, so that Redis syncs
   * once for all of them.
   */
  gather(): Promise<void>;
  /** Reads Redis's clock, for `deadline`. */
  synchronize(): Promise<void>;
  /** The time on Redis's clock after which a commit sent now must not be applied. */
  deadline(): number;
  end(): void;
}

export function inTime<T>(work: Promise<T>, ms = PATIENCE_MS): Promise<T> {
  return new Promise((resolve, reject) => {
    // If this process was the slow one, the answer is already here, and is read before the immediate runs.
    const timer = setTimeout(() => setImmediate(reject, new Error('TIMEOUT')), ms);
    void work.then(resolve, reject).finally(() => {
      clearTimeout(timer);
    });
  });
}

export function createConnection(options: ClientOptions): Connection {
  const redis = new Redis(options);
  let clockOffset = 0;
  let turn: Promise<void> | undefined;
  let firstError: unknown;
  let abandon: ((error: Error) => void) | undefined;
  redis.on('error', (error) => (firstError ??= error));

  return {
    redis,

    async open() {
      const abandoned = new Promise<never>((_, reject) => (abandon = reject));
      try {
        await inTime(Promise.race([redis.connect(), abandoned]), CONNECT_PATIENCE_MS);
      } catch (error) {
        // The rejection says only that the connection closed. The event has the cause.
        throw firstError ?? error;
      }
    },

    async run({ sha, source }, keys, args = []) {
      const rest = [keys.length, ...keys, ...args];
      try {
        return await redis.call('EVALSHA', [sha, ...rest]);
      } catch (error) {
        // Only this answer proves that the script did not run.
        if (!messageOf(error).startsWith('NOSCRIPT')) throw error;
        return redis.call('EVAL', [source, ...rest]);
      }
    },

    gather: () =>
      (turn ??= new Promise((resolve) => {
        setImmediate(() => {
          turn = undefined;
          const { stream } = redis;
          stream.cork();
          resolve();
          // A tick that a microtask asks for comes after all the microtasks, and so after those that send.
          queueMicrotask(() => process.nextTick(() => stream.uncork()));
        });
      })),

    async synchronize() {
      const asked = performance.now();
      const [seconds, microseconds] = await redis.time();
      clockOffset = Number(seconds) * 1000 + Number(microseconds) / 1000 - asked;
    },

    deadline: () => Math.ceil(performance.now() + clockOffset + COMMIT_WITHIN_MS),

    end() {
      abandon?.(new Error('Connection is closed.'));
      redis.disconnect();
    },
  };
}
