import type { RequestListener, Server } from 'node:http';
import type { Logger } from 'pino';
import type { Config, Environment } from '../config/model.js';
import { createErrands } from '../directory/errands.js';
import { createLimits } from '../directory/limits.js';
import { openKeyRing, type KeyRing, type KeyRingOptions } from '../keys/key-ring.js';
import { readMasterKey } from '../keys/master-key.js';
import { systemClock, type Clock } from '../store/clock.js';
import { openStore } from '../store/open.js';
import type { Store } from '../store/store.js';
import { createApp } from './app.js';
import { drainable } from './draining.js';
import { createListener, listen, renewCertificate } from './listener.js';
import type { Reloadable } from './reloading.js';
import { createWatch } from './watch/watch.js';

/** For a stop that fails no request: see draining.ts. */
export const LINGER_MS = 500;

export interface ServerOptions {
  config: Config;
  env: Environment;
  log: Logger;
  clock?: Clock;
  /** Refuses to make keys for an empty store. */
  expectKeys?: boolean;
  firstKeys?: KeyRingOptions['firstKeys'];
  /** A server that is listening already, to use in place of `config.listen`. It is closed with the issuer. */
  listener?: Server;
}

export interface RunningServer extends Reloadable {
  store: Store;
  ring: KeyRing;
  close(options?: { lingerMs: number }): Promise<void>;
}

/** One process of the issuer. New config or keys give a new app, while requests in flight finish on the old one. */
export async function startServer(options: ServerOptions): Promise<RunningServer> {
  const { env, log, expectKeys, firstKeys, clock = systemClock } = options;
  let { config } = options;
  let stopping = false;
  const opened: ((lingerMs: number) => Promise<void>)[] = [];
  async function close({ lingerMs } = { lingerMs: 0 }): Promise<void> {
    stopping = true;
    for (const release of opened.splice(0).reverse()) await release(lingerMs);
  }

  try {
    const listener = options.listener ?? (await createListener(config.listen.tls));
    // A master key that cannot be used stops the start before a new store is made.
    await readMasterKey(config, env);
    const watch = createWatch({ log, clock, workers: config.workers });
    const store = watch.observeStore(await openStore(config.store, { clock, log }));
    opened.push(
      () => store.close(),
      () => watch.settled(),
    );
    const ring = await openKeyRing({ store, config, env, clock, log, expectKeys, firstKeys, audit: watch.audit });
    opened.push(() => ring.close());
    watch.observeKeys(
      () => ring.current(),
      () => ring.problem(),
    );

    const errands = createErrands();
    opened.push(() => errands.close());
    const lasting = { store, clock, log, watch, ring, errands, limits: createLimits({ store, clock, log }) };
    const build = (from: Config): RequestListener =>
      createApp({ ...lasting, config: from, keys: ring.current(), readiness: () => ({ stopping }) });
    let app = build(config);
    ring.watch(() => (app = build(config)));

    if (config.metrics) {
      const metrics = await createListener();
      opened.push(drainable(metrics));
      await listen(metrics.on('request', watch.metricsListener), config.metrics, 'metrics');
    }
    opened.push(drainable(listener));
    listener.on('request', (req, res) => {
      app(req, res);
    });
    if (!options.listener) await listen(listener, config.listen, 'listen');

    return {
      get config() {
        return config;
      },
      async reload(next) {
        // Built once to see that it can be, and again below, since the keys may change while this waits.
        build(next);
        if (next.listen.tls) await renewCertificate(listener, next.listen.tls);
        await ring.reconfigure(next);
        app = build((config = next));
      },
      store,
      ring,
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}
