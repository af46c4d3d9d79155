import { randomUUID } from 'node:crypto';
import { link, mkdir, open, rm, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { fileErrorCode } from '../store/file-errors.js';

const NO_HARD_LINKS = new Set<string | undefined>(['EPERM', 'ENOTSUP', 'ENOSYS', 'EISDIR']);

/** Creates a file that only its owner can read, durably and never half written. One that exists is left as it is. */
export async function createPrivateFile(file: string, text: string): Promise<void> {
  const write = (path: string): Promise<void> => writeFile(path, text, { flag: 'wx', mode: 0o600, flush: true });
  const draft = `${file}.${randomUUID()}.tmp`;
  await mkdir(dirname(file), { recursive: true, mode: 0o700 });
  try {
    await write(draft);
    // Unlike a rename, a link fails when the name is taken. Without links, a rival may see the file empty and stop.
    await link(draft, file).catch((error: unknown) => {
      if (NO_HARD_LINKS.has(fileErrorCode(error))) return write(file);
      throw error;
    });
  } catch (error) {
    if (fileErrorCode(error) !== 'EEXIST') throw error;
  } finally {
    await rm(draft, { force: true });
  }
  await syncFolder(dirname(file));
}

export async function syncFolder(path: string): Promise<void> {
  if (process.platform === 'win32') return;
  const folder = await open(path, 'r');
  try {
    await folder.sync();
  } catch (error) {
    // Some network and shared file systems cannot sync a folder.
    if (fileErrorCode(error) !== 'EINVAL') throw error;
  } finally {
    await folder.close();
  }
}
