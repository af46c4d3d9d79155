import { randomUUID } from 'node:crypto';
import { createWriteStream, existsSync } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { IssuantError } from '../../config/errors.js';
import type { Clock } from '../clock.js';
import { describeFileError, fileErrorCode } from '../file-errors.js';
import type { DumpedEntry, Store } from '../store.js';
import { encodeBackup, startsLikeBackup } from './format.js';

async function checkTarget(file: string, force: boolean): Promise<void> {
  if (!existsSync(file)) return;
  if (!force) throw new IssuantError('backup_exists', `${file} exists. Choose another name, or add --force.`);
  // A slip of the hand must not replace the store itself, or the master key.
  if (!(await startsLikeBackup(file))) {
    throw new IssuantError('backup_exists', `${file} exists and is not a backup, so --force does not replace it.`);
  }
}

/** Resolves to the number of records. The file has its name only once it is whole and on disk. */
export async function writeBackup(
  store: Store,
  file: string,
  options: { clock: Clock; force: boolean },
): Promise<number> {
  let records = 0;
  async function* counted(): AsyncGenerator<DumpedEntry> {
    for await (const entry of store.dump()) {
      records++;
      yield entry;
    }
  }

  await checkTarget(file, options.force);
  const draft = `${file}.${randomUUID()}.tmp`;
  try {
    const output = createWriteStream(draft, { flags: 'wx', mode: 0o600, flush: true });
    await pipeline(encodeBackup(counted(), options.clock()), output);
    if (records === 0) throw new IssuantError('store_empty', 'The store is empty, so there is nothing to back up.');
    await checkTarget(file, options.force);
    await rename(draft, file);
    return records;
  } catch (cause) {
    if (existsSync(draft)) await rm(draft);
    if (cause instanceof IssuantError || fileErrorCode(cause) === undefined) throw cause;
    throw new IssuantError('backup_unwritable', `Cannot write ${file}: ${describeFileError(cause)}.`, { cause });
  }
}
