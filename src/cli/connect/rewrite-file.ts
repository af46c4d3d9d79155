import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { IssuantError } from '../../config/errors.js';
import { MAX_FILE_BYTES } from '../../config/limits.js';

const FAULTS: Record<string, string> = {
  EACCES: 'this user has no permission for it or its folder',
  ENOENT: 'its folder does not exist',
  ENOTDIR: 'a part of its path is not a folder',
  ELOOP: 'its symbolic links form a loop',
  EROFS: 'its file system is read-only',
  ENOSPC: 'the disk is full',
};

const refusal = (file: string, cause: string): IssuantError =>
  new IssuantError('unwritable_file', `${file} cannot be written: ${cause}.`);

/** Unlike `realpath`, this follows a link to a file that is not there yet. */
function targetOf(file: string): string {
  if (!fs.lstatSync(file, { throwIfNoEntry: false })?.isSymbolicLink()) return file;
  return targetOf(resolve(fs.realpathSync(dirname(file)), fs.readlinkSync(file)));
}

function replace(target: string, bytes: Buffer, old: fs.Stats | undefined): void {
  // A rename would succeed over a read-only file.
  if (old) fs.accessSync(target, fs.constants.W_OK);
  const draft = join(dirname(target), `.${randomUUID()}.tmp`);
  try {
    fs.writeFileSync(draft, bytes, { flag: 'wx', mode: old ? 0o600 : 0o666, flush: true });
    if (old) {
      const { uid, gid } = fs.statSync(draft);
      if (uid !== old.uid || gid !== old.gid) fs.chownSync(draft, old.uid, old.gid);
      fs.chmodSync(draft, old.mode & 0o7777);
    }
    fs.renameSync(draft, target);
  } finally {
    fs.rmSync(draft, { force: true });
  }
}

/** Replaces a file's bytes in one step, keeping its mode, its owner and symbolic links. A missing file is empty. */
export function rewriteFile(file: string, edit: (bytes: Buffer) => Buffer): void {
  try {
    const old = fs.statSync(file, { throwIfNoEntry: false });
    if (old && !old.isFile()) throw refusal(file, old.isDirectory() ? 'it is a folder' : 'it is not a regular file');
    if (old && old.size > MAX_FILE_BYTES) throw refusal(file, `it is larger than ${MAX_FILE_BYTES} bytes`);
    const before = old ? fs.readFileSync(file) : Buffer.alloc(0);
    const after = edit(before);
    if (!after.equals(before)) replace(targetOf(file), after, old);
  } catch (error) {
    if (typeof error !== 'object' || error === null || !('syscall' in error && 'code' in error)) throw error;
    const code = String(error.code);
    throw refusal(file, FAULTS[code] ?? `${String(error.syscall)} failed with ${code}`);
  }
}
