// The program of one worker process: see server/workers.ts.
import module from 'node:module';
import { ConfigError, IssuantError } from '../config/errors.js';
import type { RunningServer } from '../server/start.js';
import { isOrder, type Order, type Report } from '../server/worker-messages.js';
import { shrinkWhenIdle } from './idle-memory.js';
import { skipWebSocketExports } from './lean-start.js';

module.enableCompileCache?.();
skipWebSocketExports();
const { createLog } = await import('./log.js');
const { LINGER_MS, startServer } = await import('../server/start.js');

function runWorker([level = 'info', style]: string[]): void {
  const log = createLog({ level, readable: style === 'readable' });
  const report = (message: Report): void => void process.send?.(message);
  let server: RunningServer | undefined;

  async function carryOut(order: Order): Promise<void> {
    try {
      if (order.order === 'start') server = await startServer({ ...order, log });
      else await server?.reload(order.config);
      report({ report: 'done' });
    } catch (error) {
      if (!(error instanceof IssuantError)) throw error;
      report({ report: 'failed', failure: { message: error.message, isConfig: error instanceof ConfigError } });
    }
  }

  async function stop(): Promise<void> {
    await server?.close({ lingerMs: LINGER_MS });
    process.exit();
  }

  const ignore = (): void => undefined;
  // A terminal sends these to the whole process group, and the primary acts on them.
  process.on('SIGINT', ignore).on('SIGHUP', ignore);
  process.on('SIGTERM', ignore).once('SIGTERM', () => void stop());
  process.on('message', (message) => {
    if (isOrder(message)) void carryOut(message);
  });
  report({ report: 'done' });
}

runWorker(process.argv.slice(2));
shrinkWhenIdle();
