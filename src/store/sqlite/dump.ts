import { resolve } from 'node:path';
import { decodeEntry } from '../records.js';
import type { DumpedEntry } from '../store.js';
import { createDatabase } from './database.js';
import { retryWhileLocked } from './failures.js';
import { readRows } from './tables.js';

/** One read transaction on a connection of its own: it sees one state, and holds up no writer. */
export async function* dumpFile(file: string, now: number): AsyncGenerator<DumpedEntry> {
  const database = await createDatabase();
  try {
    await retryWhileLocked(file, () => {
      database.attach(resolve(file));
    });
    database.exec('BEGIN');
    try {
      for (let after: number | undefined = 0; after !== undefined;) {
        const start: number = after;
        const rows = await retryWhileLocked(file, () => readRows(database, now, start));
        for (const { kind, entry } of rows) yield { kind: Buffer.from(kind, 'hex').toString(), ...decodeEntry(entry) };
        after = rows.at(-1)?.position;
      }
    } finally {
      database.exec('ROLLBACK');
    }
  } finally {
    database.close();
  }
}
