import { dirname, resolve } from 'node:path';
import type { Command } from 'commander';
import { ConfigError, IssuantError } from '../config/errors.js';
import type { Config } from '../config/model.js';
import { systemClock as clock } from '../store/clock.js';
import { invocationOf, type Invocation } from './invocation.js';

async function loadDurableConfig({ source }: Invocation): Promise<Config> {
  const { loadConfig } = await import('../config/load.js');
  const config = await loadConfig(source);
  if (config.store.kind !== 'memory') return config;
  throw new ConfigError(['The memory store lives inside one process, so it cannot be backed up or restored.']);
}

async function backup(name: string, force: boolean, invocation: Invocation): Promise<void> {
  const config = await loadDurableConfig(invocation);
  const { openStore } = await import('../store/open.js');
  const { writeBackup } = await import('../store/backup/write.js');
  const { syncFolder } = await import('../keys/private-file.js');
  const file = resolve(invocation.source.cwd, name);
  const store = await openStore(config.store, { clock, mustExist: true });
  const records = await writeBackup(store, file, { clock, force }).finally(() => store.close());
  await syncFolder(dirname(file));
  invocation.result({ file, records }, `Wrote ${file}. Records: ${records}.`);
  invocation.note('The backup holds neither the master key nor the configuration. Keep a copy of both.');
}

/** Reads the whole file, and tries the master key on its ring, so that neither fails after the first write. */
async function checkBackup(file: string, config: Config, { source, note }: Invocation): Promise<void> {
  const { decodeBackup } = await import('../store/backup/format.js');
  const { loadEnvironment } = await import('../config/load.js');
  const { readMasterKeys } = await import('../keys/master-key.js');
  const { openRing, RING_ID, RING_KIND } = await import('../keys/ring-record.js');
  let ring: unknown;
  for await (const { kind, id, value } of decodeBackup(file)) {
    if (kind === RING_KIND && id === RING_ID) ring = value;
  }
  const masterKeys = await readMasterKeys(config, await loadEnvironment(source));
  if (ring === undefined) {
    note('Warning: the backup holds no signing keys. The first start will make new ones.');
  } else if (!Object.values(masterKeys).some(Boolean)) {
    note('Warning: there is no master key here. The issuer will start only with the one that it had at the backup.');
  } else {
    try {
      openRing(ring, masterKeys);
    } catch (cause) {
      if (!(cause instanceof IssuantError) || cause.code !== 'master_key_wrong') throw cause;
      const advice = 'Give the one that was in use at the backup. Nothing was restored.';
      throw new IssuantError(cause.code, `The master key here does not open the keys in ${file}. ${advice}`, { cause });
    }
  }
}

async function restore(name: string, invocation: Invocation): Promise<void> {
  const config = await loadDurableConfig(invocation);
  const file = resolve(invocation.source.cwd, name);
  await checkBackup(file, config, invocation);
  const { openStoreAsItIs } = await import('../store/open.js');
  const { decodeBackup } = await import('../store/backup/format.js');
  const { restoreRecords } = await import('../store/backup/restore.js');
  const store = await openStoreAsItIs(config.store, { clock });
  const counts = await restoreRecords(store, decodeBackup(file), clock).finally(() => store.close());
  invocation.result(
    { file, ...counts },
    `Restored ${file}. Records: ${counts.restored}. Left out as expired: ${counts.expired}.`,
  );
}

export function addBackup(program: Command): void {
  program
    .command('backup')
    .description('write every record of the store to a file, also while the issuer runs')
    .argument('<file>', 'the file to create')
    .option('--force', 'replace an earlier backup of that name')
    .action((file: string, { force = false }: { force?: boolean }, command: Command) =>
      backup(file, force, invocationOf(command)),
    );
  program
    .command('restore')
    .description('fill an empty store, SQLite or Redis, from a backup')
    .argument('<file>', 'a file that `backup` wrote')
    .action((file: string, _options: unknown, command: Command) => restore(file, invocationOf(command)));
}
