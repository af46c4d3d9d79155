import { unwatchFile, watchFile } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Logger } from 'pino';
import { IssuantError } from '../config/errors.js';
import type { Config } from '../config/model.js';
import { keepFixedSettings } from './fixed-settings.js';

// Polled, which also follows an editor's rename, a replaced link and a file mounted into a container.
const POLL_MS = 250;
/** An editor may empty a file before it writes it. */
const SETTLE_MS = 100;

export interface Reloadable {
  readonly config: Config;
  /** Applies all of the config or, if it rejects, none. */
  reload(config: Config): Promise<void>;
}

export interface Reloader {
  /** Reads the file again. A bad one is logged, and the running config stays. */
  trigger: () => void;
  close(): Promise<void>;
}

export function reloadFrom(load: () => Promise<Config>, server: Reloadable, log: Logger): Reloader {
  let queue = Promise.resolve();
  let settling: NodeJS.Timeout | undefined;
  let closed = false;

  async function reload(): Promise<void> {
    if (closed) return;
    try {
      const config = keepFixedSettings(server.config, await load());
      await server.reload(config);
      for (const warning of config.warnings) log.warn(warning);
      log.info('configuration reloaded');
    } catch (error) {
      const reason = error instanceof IssuantError ? error.message : error instanceof Error ? error.stack : undefined;
      log.error({ problems: reason?.split('\n') }, 'the new configuration was refused, and the old one stays');
    }
  }

  function trigger(): void {
    queue = queue.then(reload);
  }

  function onChange(): void {
    clearTimeout(settling);
    settling = setTimeout(trigger, SETTLE_MS);
  }

  const { file, development } = server.config;
  const watched = development && file ? [file, join(dirname(file), '.env')] : [];
  const listener = (now: { mtimeMs: number }, before: { mtimeMs: number }): void => {
    // Node calls once at the start for a file that does not exist.
    if (now.mtimeMs !== 0 || before.mtimeMs !== 0) onChange();
  };
  for (const path of watched) watchFile(path, { interval: POLL_MS, persistent: false }, listener);

  return {
    trigger,
    close() {
      closed = true;
      clearTimeout(settling);
      for (const path of watched) unwatchFile(path, listener);
      return queue;
    },
  };
}
