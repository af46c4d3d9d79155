import { createHash } from 'node:crypto';
import { z } from 'zod';
import { IssuantError } from '../../config/errors.js';
import { areStorable } from '../records.js';
import { STORE_FORMAT, type DumpedEntry } from '../store.js';
import { readLines } from './lines.js';

const BACKUP_VERSION = 1;

const name = z.string().refine((text) => areStorable(text));
const headerSchema = z.object({ issuantBackup: z.int().positive(), storeFormat: z.int().positive() });
const trailerSchema = z.strictObject({ records: z.int(), sha256: z.string() });
const recordSchema = z.strictObject({
  kind: name,
  id: name,
  value: z.unknown().refine((value) => value !== undefined),
  expiresAt: z.number().optional(),
  lookups: z.array(name),
});

export type BackupRecord = z.infer<typeof recordSchema>;

/** A header, a line for each record, and a trailer with their number and the digest of every line before it. */
export async function* encodeBackup(entries: AsyncIterable<DumpedEntry>, now: number): AsyncGenerator<string> {
  const digest = createHash('sha256');
  function line(content: object): string {
    const text = `${JSON.stringify(content)}\n`;
    digest.update(text);
    return text;
  }

  yield line({ issuantBackup: BACKUP_VERSION, storeFormat: STORE_FORMAT, createdAt: new Date(now).toISOString() });
  let records = 0;
  for await (const { kind, id, value, expiresAt, lookups } of entries) {
    records++;
    yield line({ kind, id, value, expiresAt, lookups });
  }
  yield `${JSON.stringify({ records, sha256: digest.digest('hex') })}\n`;
}

function parseLine<T>(schema: z.ZodType<T>, text: string): T | undefined {
  try {
    return schema.safeParse(JSON.parse(text)).data;
  } catch {
    // The parser's message would quote the line.
    return undefined;
  }
}

function checkHeader(text: string, file: string): void {
  const header = parseLine(headerSchema, text);
  if (!header) {
    throw new IssuantError(
      'backup_invalid',
      `${file} is not an Issuant backup: its first line is not the header of one.`,
    );
  }
  if (header.issuantBackup > BACKUP_VERSION || header.storeFormat > STORE_FORMAT) {
    throw new IssuantError('backup_too_new', `${file} was written by a newer version. Upgrade Issuant.`);
  }
}

/** True also for a backup that is damaged, and for an empty file. */
export async function startsLikeBackup(file: string): Promise<boolean> {
  try {
    for await (const { text } of readLines(file)) return parseLine(headerSchema, text) !== undefined;
    return true;
  } catch {
    return false;
  }
}

/** The records of a file. Only a reading that reaches the end without an error proves that they are sound. */
export async function* decodeBackup(file: string): AsyncGenerator<BackupRecord> {
  const damaged = (cause: string): IssuantError =>
    new IssuantError('backup_invalid', `${file} ${cause}. Use another copy of the backup.`);
  const digest = createHash('sha256');
  let state: 'header' | 'records' | 'end' = 'header';
  let records = 0;

  for await (const { text, number } of readLines(file)) {
    if (state === 'end') throw damaged(`goes on after its trailer, at line ${number}`);
    if (state === 'header') {
      checkHeader(text, file);
      state = 'records';
    } else {
      const record = parseLine(recordSchema, text);
      if (record) {
        records++;
        yield record;
      } else {
        const trailer = parseLine(trailerSchema, text);
        if (!trailer) throw damaged(`is damaged or cut short at line ${number}`);
        if (trailer.records !== records || trailer.sha256 !== digest.copy().digest('hex')) {
          throw damaged('has been changed: it does not match its checksum');
        }
        state = 'end';
      }
    }
    digest.update(`${text}\n`);
  }
  if (state !== 'end') throw damaged(state === 'header' ? 'is empty' : 'is cut short: its trailer is missing');
}
