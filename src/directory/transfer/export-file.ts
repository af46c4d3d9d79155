import { open, rm } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { IssuantError } from '../../config/errors.js';
import { describeFileError, fileErrorCode } from '../../store/file-errors.js';

/** Writes a new file that only its owner can read. It replaces no file, and removes its own if the export fails. */
export async function writeExportFile(file: string, text: AsyncIterable<string>): Promise<void> {
  const refuse = (cause: unknown): never => {
    const code = fileErrorCode(cause);
    if (cause instanceof IssuantError || code === undefined) throw cause;
    const reason = code === 'EEXIST' ? 'it exists. Choose another name' : describeFileError(cause);
    throw new IssuantError('export_unwritable', `Cannot write ${file}: ${reason}.`, { cause });
  };
  const handle = await open(file, 'wx', 0o600).catch(refuse);
  try {
    await pipeline(text, handle.createWriteStream({ flush: true }));
  } catch (cause) {
    await rm(file, { force: true });
    refuse(cause);
  }
}
