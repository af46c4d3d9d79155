import { resolve } from 'node:path';
import type { StoreLocation } from './model.js';
import { parseRedisUrl } from './redis-url.js';

const REDIS = /^rediss?:\/\/[^/\s]/;

/** Undefined for text that names no store. A relative path, of a SQLite or CA file, starts at `directory`. */
export function parseStoreLocation(value: string, directory: string): StoreLocation | undefined {
  if (value === 'memory' || value === 'sqlite::memory:') return { kind: 'memory' };
  if (REDIS.test(value)) return redisLocation(value, directory);
  // In sqlite://data/x.db the path might be meant as relative or as absolute.
  const file = /^sqlite:(?!\/\/(?!\/))([^\0]*[^\0/\\])$/.exec(value)?.[1];
  return file === undefined ? undefined : { kind: 'sqlite', file: resolve(directory, file) };
}

/** Why the text names no store, as the second half of a sentence. */
export function storeFault(value: string): string | undefined {
  if (parseStoreLocation(value, '.')) return undefined;
  const fault = REDIS.test(value) ? parseRedisUrl(value) : undefined;
  return typeof fault === 'string' ? fault : 'must be sqlite:FILE, a redis:// or rediss:// URL, or memory.';
}

function redisLocation(url: string, directory: string): StoreLocation | undefined {
  const address = parseRedisUrl(url);
  if (typeof address === 'string') return undefined;
  if (address.caFile === undefined) return { kind: 'redis', url };
  const caFile = encodeURIComponent(resolve(directory, address.caFile));
  return { kind: 'redis', url: url.replace(/(?<=\?(?:.*&)?ca=)[^&]*/, caFile) };
}
