import type { Server } from 'node:http';
import type { Logger } from 'pino';
import type { Config, Environment } from '../config/model.js';
import { openKeyRing } from '../keys/key-ring.js';
import { readMasterKey } from '../keys/master-key.js';
import { systemClock, type Clock } from '../store/clock.js';
import { openStore } from '../store/open.js';
import type { Store } from '../store/store.js';
import { createApp } from './app.js';
import { closeListener, createListener, listen } from './listener.js';

export interface ServerOptions {
  config: Config;
  env: Environment;
  log: Logger;
  clock?: Clock;
  /** A server that is listening already, to use in place of `config.listen`. It is closed with the issuer. */
  listener?: Server;
}

export interface RunningServer {
  config: Config;
  store: Store;
  close(): Promise<void>;
}

export async function startServer(options: ServerOptions): Promise<RunningServer> {
  const { config, env, log, clock = systemClock } = options;
  const listener = options.listener ?? (await createListener(config.listen));
  // A master key that cannot be used stops the start before a new store is made.
  await readMasterKey(config, env);
  const store = await openStore(config.store, { clock, log });
  const close = async (): Promise<void> => {
    await closeListener(listener);
    await store.close();
  };

  try {
    const ring = await openKeyRing({ store, config, env, clock });
    listener.on('request', createApp({ config, store, keys: ring.current(), clock, log }));
    if (!options.listener) await listen(listener, config.listen);
  } catch (error) {
    await close();
    throw error;
  }

  for (const warning of config.warnings) log.warn(warning);
  return { config, store, close };
}
