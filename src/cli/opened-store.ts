import { hostname, userInfo } from 'node:os';
import { ConfigError } from '../config/errors.js';
import { loadConfig, loadEnvironment } from '../config/load.js';
import type { Config, Environment } from '../config/model.js';
import { createTrailWriter } from '../directory/audit-trail.js';
import type { ManagementParts } from '../directory/management.js';
import { openKeyRing, type KeyRing } from '../keys/key-ring.js';
import { readMasterKeys } from '../keys/master-key.js';
import type { Audit } from '../store/audit.js';
import { systemClock, type Clock } from '../store/clock.js';
import { openStore } from '../store/open.js';
import type { Store } from '../store/store.js';
import type { Invocation } from './invocation.js';

export interface OpenedStore {
  config: Config;
  env: Environment;
  store: Store;
  clock: Clock;
  /** Writes each event to stderr as a line of JSON, and to the stored trail. */
  audit: Audit;
}

const INFO_LEVEL = 30;

/** The line that the server's logger would write. Loading pino for it would take a tenth of a command's time. */
const logLine: Audit = (event) => {
  const head = {
    level: INFO_LEVEL,
    time: new Date(systemClock()).toISOString(),
    pid: process.pid,
    hostname: hostname(),
  };
  process.stderr.write(`${JSON.stringify({ ...head, ...event, msg: 'audit' })}\n`);
};

function operator(): string {
  try {
    return `cli:${userInfo().username}`;
  } catch {
    // A container may run under an id that has no name.
    return `cli:${process.getuid?.()}`;
  }
}

interface Opening {
  /** Throws if the command is not for this configuration. It runs before a store or a key is made. */
  admit?: (config: Config) => void;
}

/** Runs `work` on the configured store, whether or not a server is running, and closes it. */
export async function withStore<T>(
  { source }: Invocation,
  work: (opened: OpenedStore) => Promise<T>,
  { admit }: Opening = {},
): Promise<T> {
  const config = await loadConfig(source);
  admit?.(config);
  const env = await loadEnvironment(source);
  if (config.store.kind === 'memory') {
    throw new ConfigError(['With `store: memory`, no command can reach what a server holds. Use SQLite or Redis.']);
  }
  // A master key that cannot be used stops the command before a new store is made.
  await readMasterKeys(config, env);
  const store = await openStore(config.store, { clock: systemClock });
  const trail = createTrailWriter(store, systemClock, () => {
    process.stderr.write('Warning: an audit event could not be stored.\n');
  });
  const audit: Audit = (event) => {
    const done = { ...event, actor: operator() };
    logLine(done);
    trail.write(done);
  };
  try {
    return await work({ config, env, store, clock: systemClock, audit });
  } finally {
    await trail.settled();
    await store.close();
  }
}

/**
 * The same with the key ring. An empty SQLite store gets one as at a first start. An empty Redis may have lost the keys
 * that running nodes are about to put back, so it gets one only with `mayStartRedis`.
 */
export function withKeyRing<T>(
  invocation: Invocation,
  work: (opened: OpenedStore & { ring: KeyRing }) => Promise<T>,
  { mayStartRedis = false, admit }: Opening & { mayStartRedis?: boolean } = {},
): Promise<T> {
  return withStore(
    invocation,
    async (opened) => {
      const ring = await openKeyRing({ ...opened, expectKeys: opened.config.store.kind === 'redis' && !mayStartRedis });
      try {
        return await work({ ...opened, ring });
      } finally {
        await ring.close();
      }
    },
    { admit },
  );
}

export function withManagement<T>(invocation: Invocation, work: (parts: ManagementParts) => Promise<T>): Promise<T> {
  return withKeyRing(invocation, ({ ring, ...opened }) => work({ ...opened, keys: ring.current() }));
}
