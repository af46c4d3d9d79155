import { isDeepStrictEqual } from 'node:util';
import type { Config } from '../config/model.js';

function fixedSettings({ listen, store, workers, metrics, keys }: Config): Record<string, unknown> {
  return {
    'listen.host': listen.host,
    'listen.port': listen.port,
    'listen.tls': listen.tls !== undefined,
    'keys.directory': keys.directory,
    store,
    workers,
    metrics,
  };
}

/** `next`, with the settings that only a restart can change kept as they are running, and a warning about those. */
export function keepFixedSettings(running: Config, next: Config): Config {
  const before = fixedSettings(running);
  const changed = Object.entries(fixedSettings(next))
    .filter(([name, value]) => !isDeepStrictEqual(value, before[name]))
    .map(([name]) => name);
  if (changed.length === 0) return next;

  // The default issuer follows the port and the scheme, so it waits for the restart with them.
  const movesAddress = changed.some((name) => name.startsWith('listen.'));
  const { store, workers, metrics } = running;
  return {
    ...next,
    ...(movesAddress && { issuer: running.issuer, listen: running.listen }),
    ...{ store, workers, metrics },
    keys: { ...next.keys, directory: running.keys.directory },
    warnings: [...next.warnings, `The change to ${changed.join(', ')} takes effect at the next restart.`],
  };
}
