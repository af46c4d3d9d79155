import cluster, { type Worker } from 'node:cluster';
import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import type { Logger } from 'pino';
import { ConfigError, IssuantError } from '../config/errors.js';
import type { Config, Environment } from '../config/model.js';
import type { Reloadable } from './reloading.js';
import { serveMetricsToWorkers } from './watch/cluster-metrics.js';
import { isReport, type Order } from './worker-messages.js';

const RETRY_MS = 1000;

interface PoolOptions {
  count: number;
  config: Config;
  env: Environment;
  log: Logger;
  /** The script that a worker runs, and its arguments. */
  command: { exec: string; args: string[] };
}

function nextReport(worker: Worker): Promise<void> {
  return new Promise((resolve, reject) => {
    function onExit(): void {
      reject(new IssuantError('worker_died', `Worker ${worker.process.pid} ended before it answered.`));
    }
    function onMessage(message: unknown): void {
      if (!isReport(message)) return;
      worker.off('message', onMessage).off('exit', onExit);
      const { failure } = message;
      if (!failure) resolve();
      else if (failure.isConfig) reject(new ConfigError([failure.message]));
      else reject(new IssuantError('worker_failed', failure.message));
    }
    worker.on('message', onMessage).once('exit', onExit);
  });
}

function carryOut(worker: Worker, order: Order): Promise<void> {
  worker.send(order);
  return nextReport(worker);
}

/** Runs the issuer in several processes that share one port, and replaces any that dies. */
export async function startWorkers(options: PoolOptions): Promise<Reloadable & { close(): Promise<void> }> {
  const { count, env, log, command } = options;
  let { config } = options;
  let stopping = false;
  // Only the very first worker may make keys. A later one that finds none has found an emptied store.
  let expectKeys = false;
  const alive = new Set<Worker>();
  const serving = new Set<Worker>();
  cluster.setupPrimary({ ...command, serialization: 'advanced' });
  serveMetricsToWorkers();

  async function addWorker(): Promise<void> {
    const worker = cluster.fork();
    alive.add(worker);
    // A message to a worker that has just died fails here, and its exit is handled below.
    worker.on('error', () => undefined);
    worker.once('exit', (code: number | null, signal: string | null) => {
      alive.delete(worker);
      if (!serving.delete(worker) || stopping) return;
      log.error({ worker: worker.process.pid, code, signal }, 'a worker died, and is being replaced');
      void replaceWorker();
    });

    try {
      await nextReport(worker);
      let given = config;
      await carryOut(worker, { order: 'start', config: given, env, expectKeys });
      expectKeys = true;
      while (given !== config) await carryOut(worker, { order: 'reload', config: (given = config) });
      serving.add(worker);
    } catch (error) {
      worker.process.kill('SIGKILL');
      throw error;
    }
  }

  async function replaceWorker(): Promise<void> {
    for (let started = false; !started && !stopping;) {
      started = await addWorker().then(
        () => true,
        async (error: unknown) => {
          if (!stopping) log.error({ reason: String(error) }, 'a new worker could not start, and is tried again');
          return setTimeout(RETRY_MS, false, { ref: !stopping });
        },
      );
    }
  }

  async function close(): Promise<void> {
    stopping = true;
    const exits = [...alive].map((worker) => once(worker.process, 'exit'));
    for (const worker of alive) worker.process.kill('SIGTERM');
    await Promise.all(exits);
  }

  async function applyToAll(next: Config): Promise<PromiseSettledResult<void>[]> {
    config = next;
    return Promise.allSettled([...serving].map((worker) => carryOut(worker, { order: 'reload', config: next })));
  }

  try {
    // One goes first, so that a new store gets its keys once and a failure is reported once.
    await addWorker();
    await Promise.all(Array.from({ length: count - 1 }, addWorker));
  } catch (error) {
    await close();
    throw error;
  }

  return {
    get config() {
      return config;
    },
    async reload(next) {
      const before = config;
      const failures = (await applyToAll(next)).flatMap((result): unknown[] =>
        result.status === 'rejected' ? [result.reason] : [],
      );
      // A worker that died meanwhile is no reason to refuse: its replacement gets the new config.
      const refusal = failures.find((error) => error instanceof IssuantError && error.code !== 'worker_died');
      if (!(refusal instanceof Error)) return;
      await applyToAll(before);
      throw refusal;
    },
    close,
  };
}
