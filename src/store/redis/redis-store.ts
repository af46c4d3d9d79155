import { ConfigError, IssuantError } from '../../config/errors.js';
import { parseRedisUrl } from '../../config/redis-url.js';
import type { Store, StoreOptions } from '../store.js';
import { clientOptions, describeAddress } from './client-options.js';
import { keyNames } from './key-names.js';
import { openLink } from './link.js';
import { createOperations } from './operations.js';
import { PROBE } from './scripts.js';
import { checkFormat, checkRole, settingsWarnings } from './server-checks.js';

export async function openRedisStore(url: string, { clock, log, mustExist }: StoreOptions): Promise<Store> {
  const address = parseRedisUrl(url);
  if (typeof address === 'string') throw new ConfigError([`store ${address}`]);
  const name = describeAddress(address);
  const keys = keyNames(address.prefix);
  let warnings: string[] | undefined;

  const link = await openLink({
    client: await clientOptions(address),
    name,
    log,
    probe: (connection) => connection.run(PROBE, [keys.probe]),
    async admit({ redis }) {
      // Left to ioredis, a refused SELECT would go on in database 0.
      if (address.database !== 0) await redis.select(address.database);
      await checkRole(redis);
      const format = await redis.get(keys.format);
      checkFormat(format, name);
      if (mustExist && format === null) {
        throw new IssuantError('store_missing', `There is no store with the prefix ${address.prefix} in ${name}.`);
      }
      warnings ??= await settingsWarnings(redis);
    },
  });
  for (const warning of warnings ?? []) log?.warn(warning);
  return createOperations(link, keys, clock);
}
