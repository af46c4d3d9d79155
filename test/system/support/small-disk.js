import { execFile } from 'node:child_process';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';

const run = promisify(execFile);
const BYTES = 8 * 1024 * 1024;

function mountedDisk(folder) {
  const ballast = join(folder, 'ballast');
  return {
    fill: () =>
      writeFile(ballast, Buffer.alloc(BYTES)).catch((error) => {
        if (error.code !== 'ENOSPC') throw error;
      }),
    free: () => rm(ballast, { force: true }),
    release: () => run('umount', [folder]),
  };
}

/** A write past the limit fails with EFBIG in place of ENOSPC. Unlike a permission, the limit binds root too. */
function limitedFileSize() {
  const limit = (size) => (processes) =>
    Promise.all(processes.map(({ pid }) => run('prlimit', [`--pid=${pid}`, `--fsize=${size}:`])));
  return { fill: limit(0), free: limit('unlimited'), release: () => Promise.resolve() };
}

/**
 * A folder that `fill(processes)` leaves without room for those processes, until `free(processes)`. It is a small tmpfs
 * for a user who may mount one, and else a limit on the size of files.
 */
export async function createSmallDisk() {
  const folder = await mkdtemp(join(tmpdir(), 'issuant-disk-'));
  const { fill, free, release } = await run('mount', ['-t', 'tmpfs', '-o', `size=${BYTES}`, 'tmpfs', folder]).then(
    () => mountedDisk(folder),
    limitedFileSize,
  );
  return {
    path: (name) => join(folder, name),
    fill,
    free,
    async remove() {
      await release();
      await rm(folder, { recursive: true, force: true });
    },
  };
}
