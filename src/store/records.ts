import { randomUUID } from 'node:crypto';
import { IssuantError } from '../config/errors.js';
import type { Change, Entry, PageRequest } from './store.js';

const MAX_RECORD_BYTES = 4 * 1024 * 1024;

const LONE_SURROGATE = /\p{Surrogate}/u;

/** A change that has been checked and cut loose from the caller's objects. */
export interface Write {
  kind: string;
  id: string;
  expect: Change['expect'];
  /** Absent for a delete. */
  record?: StoredRecord;
}

export interface StoredRecord extends Omit<Entry, 'id' | 'value'> {
  /** The whole entry. */
  json: string;
}

/** False for a name with no UTF-8 form. Encoding would give it the bytes of another name, so no record has it. */
export function areStorable(...names: string[]): boolean {
  return !names.some((name) => LONE_SURROGATE.test(name));
}

export function canMatch(kind: string, lookup: string, { limit, prefix = '' }: PageRequest): boolean {
  if (!Number.isSafeInteger(limit) || limit < 0) throw new RangeError('A page limit must be a whole number from 0 up.');
  return areStorable(kind, lookup, prefix);
}

export function checkIncrement(by: number, windowMs: number): void {
  if (!Number.isSafeInteger(by) || !Number.isFinite(windowMs) || windowMs <= 0) {
    throw new RangeError('A counter takes a whole number and a window above 0.');
  }
}

/** Throws for a commit that no store may take, before any of it is written. */
export function prepareWrites(changes: readonly Change[]): Write[] {
  const seen = new Set<string>();
  return changes.map((change) => {
    const { kind, id, expect, lookups = [] } = change;
    if (!areStorable(kind, id) || !lookups.every((lookup) => areStorable(lookup))) {
      throw new IssuantError('invalid_record', `The id or a lookup of a ${kind} record is not valid Unicode.`);
    }
    const key = JSON.stringify([kind, id]);
    if (seen.has(key)) throw new RangeError(`A ${kind} record appears twice in one commit.`);
    seen.add(key);
    return { kind, id, expect, record: change.value === undefined ? undefined : encodeRecord(change) };
  });
}

function encodeRecord({ kind, id, value, expiresAt, lookups = [] }: Change): StoredRecord {
  if (expiresAt !== undefined && !Number.isFinite(expiresAt)) {
    throw new RangeError(`The expiry of a ${kind} record is not a time.`);
  }
  const facts = { version: randomUUID(), expiresAt, lookups: [...new Set(lookups)] };
  const json = JSON.stringify({ id, value, ...facts });
  if (Buffer.byteLength(json) > MAX_RECORD_BYTES) {
    throw new IssuantError('invalid_record', `A ${kind} record is larger than 4 MiB, the most that the store takes.`);
  }
  return { ...facts, json };
}

export function decodeEntry(json: string): Entry {
  // Only encodeRecord writes this text.
  return JSON.parse(json) as Entry;
}

export function expectationsHold(writes: readonly Write[], versionOf: (write: Write) => string | undefined): boolean {
  return writes.every((write) => write.expect === undefined || write.expect === (versionOf(write) ?? null));
}
