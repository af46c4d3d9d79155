import { createHash } from 'node:crypto';
import { open, stat } from 'node:fs/promises';
import { IssuantError } from '../../config/errors.js';
import { describeFileError } from '../../store/file-errors.js';

const CHUNK_BYTES = 64 * 1024;

/** A fault of the whole file, after which reading cannot go on. `cause` continues a sentence that names the file. */
export function unreadable(name: string, cause: string): IssuantError {
  return new IssuantError('import_unreadable', `${name} ${cause}`);
}

export interface SourceFile {
  name: string;
  size: number;
  /** From the start, each time. A chunk that differs from an earlier reading throws before anyone sees it. */
  chunks(onProgress?: (bytes: number) => void): AsyncGenerator<Buffer>;
  close(): Promise<void>;
}

export async function openSourceFile(name: string): Promise<SourceFile> {
  const refuse = (cause: unknown): never => {
    throw new IssuantError('import_unreadable', `Cannot read ${name}: ${describeFileError(cause)}.`, { cause });
  };
  const status = await stat(name).catch(refuse);
  if (!status.isFile()) throw unreadable(name, 'is not a file. An import reads twice, so it takes no pipe or folder.');
  const handle = await open(name, 'r').catch(refuse);
  const digests: string[] = [];

  return {
    name,
    size: status.size,
    async *chunks(onProgress) {
      for (let index = 0, position = 0; ; index++) {
        const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
        const { bytesRead } = await handle.read(buffer, 0, CHUNK_BYTES, position).catch(refuse);
        const chunk = buffer.subarray(0, bytesRead);
        const digest = createHash('sha256').update(chunk).digest('base64');
        if ((digests[index] ??= digest) !== digest) {
          throw new IssuantError('import_changed', `${name} changed while it was being imported.`);
        }
        if (bytesRead === 0) return;
        yield chunk;
        position += bytesRead;
        onProgress?.(position);
      }
    },
    close: () => handle.close(),
  };
}
