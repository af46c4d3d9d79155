import { resolve } from 'node:path';
import type { StoreLocation } from './model.js';

/** Undefined for text that names no store. A relative SQLite path starts at `directory`. */
export function parseStoreLocation(value: string, directory: string): StoreLocation | undefined {
  if (value === 'memory' || value === 'sqlite::memory:') return { kind: 'memory' };
  if (/^rediss?:\/\/[^/\s]/.test(value) && URL.canParse(value)) return { kind: 'redis', url: value };
  // In sqlite://data/x.db the path might be meant as relative or as absolute.
  const file = /^sqlite:(?!\/\/(?!\/))([^\0]*[^\0/\\])$/.exec(value)?.[1];
  return file === undefined ? undefined : { kind: 'sqlite', file: resolve(directory, file) };
}
