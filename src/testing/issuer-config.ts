import { ConfigError } from '../config/errors.js';
import type { Config } from '../config/model.js';
import { parseConfig } from '../config/parse.js';
import { isMapping } from '../config/variables.js';

/** The configuration of a test issuer on `port`: the caller's declarations, with the settings that keep it apart. */
export function testConfig(declared: unknown, port: number): Config {
  if (!isMapping(declared)) {
    throw new ConfigError([
      'startIssuer takes an object with the keys of issuant.yaml, such as { apis: { orders: {} } }.',
    ]);
  }
  const fixed = {
    issuer: `http://127.0.0.1:${port}`,
    listen: { port },
    store: 'memory',
    development: true,
    workers: 1,
    metrics: undefined,
  };
  const conflicts = Object.entries(fixed)
    .filter(([key, value]) => declared[key] !== undefined && declared[key] !== value)
    .map(
      ([key]) =>
        `${key} cannot be set: a test issuer runs in memory, in development mode, on a free port. Leave it out.`,
    );
  if (conflicts.length > 0) throw new ConfigError(conflicts);

  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('ISSUANT_')));
  return parseConfig({ ...declared, ...fixed }, { env });
}
