// JSON merge patch (RFC 7396) on top of the directory's updates, which replace each field as a whole.
import { DirectoryError, type Precondition } from '../directory/management.js';
import { isRecord } from '../guard/claims.js';
import { StoreUnavailableError } from '../store/store.js';
import type { Call } from './operation.js';

const ATTEMPTS = 50;

function merged(target: unknown, patch: unknown): unknown {
  if (!isRecord(patch)) return patch;
  const result = new Map(Object.entries(isRecord(target) ? target : {}));
  for (const [key, value] of Object.entries(patch)) {
    if (value === null) result.delete(key);
    else result.set(key, merged(result.get(key), value));
  }
  return Object.fromEntries(result);
}

export interface Patchable<T> {
  /** The fields that hold objects, as they are now. */
  read(): Promise<{ version: string; objects: Record<string, unknown> } | undefined>;
  update(changes: unknown, precondition: Precondition): Promise<T>;
}

/** Without a version from the caller, it merges again when another writer came between, so that both changes hold. */
export async function applyPatch<T>({ body, precondition }: Call, record: Patchable<T>): Promise<T> {
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const seen = await record.read();
    if (!seen || !isRecord(body)) return record.update(body, precondition);
    const nested = Object.keys(seen.objects).filter((key) => isRecord(body[key]));
    if (nested.length === 0) return record.update(body, precondition);
    const changes = {
      ...body,
      ...Object.fromEntries(nested.map((key) => [key, merged(seen.objects[key], body[key])])),
    };
    try {
      return await record.update(changes, { version: precondition.version ?? seen.version });
    } catch (error) {
      const isStale = error instanceof DirectoryError && error.code === 'stale';
      if (!isStale || precondition.version !== undefined) throw error;
    }
  }
  throw new StoreUnavailableError('Too many writers are changing this record. Try again.');
}
