import { decodeEntry, expectationsHold, type Write } from '../records.js';
import type { Count, Entry, PageRequest } from '../store.js';
import type { Database } from './database.js';

// Names are blobs, so that they sort by their UTF-8 bytes and no driver cuts them at a NUL. A record lists its
// lookups for the trigger, which saves an index and with it a random write for each.
export const SCHEMA = `
  CREATE TABLE store.records (
    kind BLOB NOT NULL, id BLOB NOT NULL, version TEXT NOT NULL, expires_at INTEGER,
    lookups TEXT NOT NULL, entry TEXT NOT NULL,
    PRIMARY KEY (kind, id)
  );
  CREATE INDEX store.records_by_expiry ON records (expires_at) WHERE expires_at IS NOT NULL;

  CREATE TABLE store.lookups (
    kind BLOB NOT NULL, lookup BLOB NOT NULL, id BLOB NOT NULL, PRIMARY KEY (kind, lookup, id)
  ) WITHOUT ROWID;
  CREATE TRIGGER store.drop_lookups AFTER DELETE ON records BEGIN
    DELETE FROM lookups
    WHERE kind = old.kind AND id = old.id AND lookup IN (SELECT unhex(value) FROM json_each(old.lookups));
  END;

  CREATE TABLE store.counters (name BLOB NOT NULL PRIMARY KEY, count INTEGER NOT NULL, expires_at INTEGER NOT NULL);
  CREATE INDEX store.counters_by_expiry ON counters (expires_at);
`;

const LIVE = '(expires_at IS NULL OR expires_at > ?)';
const ONE_RECORD = `kind = ? AND id = ? AND ${LIVE}`;
const READ_ENTRY = `SELECT entry FROM records WHERE ${ONE_RECORD}`;
const SWAP_VALUE = `UPDATE records SET version = ?, entry = ?
  WHERE ${ONE_RECORD} AND version = ? AND expires_at IS ? AND lookups = ?`;
/** No UTF-8 text holds this byte, so a prefix followed by it is above every id with that prefix. */
const ABOVE_ALL_TEXT = Buffer.of(0xff);

const bytes = (text: string): Buffer => Buffer.from(text);
const inHex = (lookups: string[]): string => JSON.stringify(lookups.map((lookup) => bytes(lookup).toString('hex')));

export function readEntry(database: Database, now: number, kind: string, id: string): Entry | undefined {
  const row = database.first<{ entry: string }>(READ_ENTRY, bytes(kind), bytes(id), now);
  return row && decodeEntry(row.entry);
}

export function readPage(database: Database, now: number, kind: string, lookup: string, page: PageRequest): Entry[] {
  const prefix = bytes(page.prefix ?? '');
  const next = page.after === undefined ? prefix : bytes(`${page.after}\0`);
  const rows = database.all<{ entry: string }>(
    `SELECT entry FROM lookups CROSS JOIN records USING (kind, id)
     WHERE lookups.kind = ? AND lookup = ? AND lookups.id >= ? AND lookups.id < ? AND ${LIVE}
     ORDER BY lookups.id LIMIT ?`,
    bytes(kind),
    bytes(lookup),
    next.compare(prefix) > 0 ? next : prefix,
    Buffer.concat([prefix, ABOVE_ALL_TEXT]),
    now,
    page.limit,
  );
  return rows.map((row) => decodeEntry(row.entry));
}

interface Row {
  position: number;
  /** In hex, which both drivers hand over alike. */
  kind: string;
  entry: string;
}

/** The next live records of any kind. */
export function readRows(database: Database, now: number, after: number): Row[] {
  return database.all<Row>(
    `SELECT rowid AS position, hex(kind) AS kind, entry FROM records WHERE rowid > ? AND ${LIVE} ORDER BY rowid LIMIT 200`,
    after,
    now,
  );
}

/** A swap that keeps the expiry and the lookups touches no index, and so writes one page. False for any other. */
function swapInPlace(database: Database, now: number, { kind, id, expect, record }: Write): boolean {
  if (!record || !expect) return false;
  const { version, json, expiresAt = null, lookups } = record;
  return database.run(SWAP_VALUE, version, json, bytes(kind), bytes(id), now, expect, expiresAt, inHex(lookups)) === 1;
}

/** Checks everything before it writes anything, so a refused commit leaves the transaction that it shares intact. */
export function applyWrites(database: Database, now: number, writes: readonly Write[]): boolean {
  const [first, second] = writes;
  if (first && !second && swapInPlace(database, now, first)) return true;

  const absent = new Set<Write>();
  function versionOf(write: Write): string | undefined {
    const sql = `SELECT version, ${LIVE} AS live FROM records WHERE kind = ? AND id = ?`;
    const row = database.first<{ version: string; live: number }>(sql, now, bytes(write.kind), bytes(write.id));
    if (!row) absent.add(write);
    return row?.live ? row.version : undefined;
  }
  if (!expectationsHold(writes, versionOf)) return false;

  for (const write of writes) {
    const { kind, id, record } = write;
    const key = [bytes(kind), bytes(id)];
    if (!absent.has(write)) database.run('DELETE FROM records WHERE kind = ? AND id = ?', ...key);
    if (!record) continue;
    const { version, expiresAt = null, json, lookups } = record;
    database.run('INSERT INTO records VALUES (?, ?, ?, ?, ?, ?)', ...key, version, expiresAt, inHex(lookups), json);
    for (const lookup of lookups) {
      database.run('INSERT INTO lookups (kind, id, lookup) VALUES (?, ?, ?)', ...key, bytes(lookup));
    }
  }
  return true;
}

export function addToCounter(database: Database, now: number, name: string, by: number, windowMs: number): Count {
  const live = database.first<Count>(
    'SELECT count, expires_at AS expiresAt FROM counters WHERE name = ? AND expires_at > ?',
    bytes(name),
    now,
  );
  const row = live ?? { count: 0, expiresAt: now + windowMs };
  const count = Math.max(0, row.count + by);
  if (by !== 0 && live) database.run('UPDATE counters SET count = ? WHERE name = ?', count, bytes(name));
  else if (by !== 0) database.run('REPLACE INTO counters VALUES (?, ?, ?)', bytes(name), count, row.expiresAt);
  return { count, expiresAt: row.expiresAt };
}

const EXPIRING_TABLES = ['records', 'counters'];

export function hasExpiredRows(database: Database, now: number): boolean {
  return EXPIRING_TABLES.some(
    (table) => database.all(`SELECT 1 FROM ${table} WHERE expires_at <= ? LIMIT 1`, now).length > 0,
  );
}

export function deleteExpiredRows(database: Database, now: number, limit: number): void {
  for (const table of EXPIRING_TABLES) {
    const expired = `SELECT rowid FROM ${table} WHERE expires_at <= ? LIMIT ?`;
    database.run(`DELETE FROM ${table} WHERE rowid IN (${expired})`, now, limit);
  }
}
