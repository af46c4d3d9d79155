import { accessSync, closeSync, constants, existsSync, mkdirSync, openSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { IssuantError } from '../../config/errors.js';
import { describeFileError, fileErrorCode } from '../file-errors.js';
import { STORE_FORMAT } from '../store.js';
import { createDatabase, type Database } from './database.js';
import { foreignFileError, retryWhileLocked } from './failures.js';
import { SCHEMA } from './tables.js';

/** "Isnt" in ASCII, in the header field that SQLite keeps for telling one program's files from another's. */
const APPLICATION_ID = 0x49736e74;

/** Opens the file, or creates it. One that is not ours, or is newer, is refused before anything is written. */
export async function openDatabaseFile(file: string): Promise<Database> {
  const database = await createDatabase();
  try {
    ensureWritableFile(file);
    await retryWhileLocked(file, () => {
      database.attach(resolve(file));
    });
    await retryWhileLocked(file, () => {
      setUp(database, file);
    });
    return database;
  } catch (error) {
    database.close();
    throw error;
  }
}

function ensureWritableFile(file: string): void {
  try {
    mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
    accessSync(dirname(file), constants.W_OK);
    if (!existsSync(file)) createPrivately(file);
    accessSync(file, constants.R_OK | constants.W_OK);
  } catch (cause) {
    throw new IssuantError('store_unwritable', `Cannot write the store ${file}: ${describeFileError(cause)}.`, {
      cause,
    });
  }
  const stats = statSync(file);
  if (!stats.isFile()) throw new IssuantError('store_foreign', `The store ${file} is not a file.`);
  // SQLite would take a file of one byte for an empty one, and write over it.
  if (stats.size === 1) throw foreignFileError(file);
}

/** SQLite gives its side files the same mode. An existing file is never opened here: closing it would drop our locks. */
function createPrivately(file: string): void {
  try {
    closeSync(openSync(file, 'wx', 0o600));
  } catch (error) {
    if (fileErrorCode(error) !== 'EEXIST') throw error;
  }
}

function setUp(database: Database, file: string): void {
  // fullfsync is for macOS, where a plain fsync leaves the data in the drive's cache.
  database.exec('PRAGMA store.synchronous = FULL; PRAGMA fullfsync = ON; PRAGMA store.secure_delete = FAST');
  const blank = database.snapshot(() => isBlank(database, file));
  // 16 MB of cache, and a checkpoint every 64 MB: a page that many commits touch is then copied back only once.
  database.exec('PRAGMA store.cache_size = -16000; PRAGMA wal_autocheckpoint = 16000');
  database.exec('PRAGMA store.journal_mode = WAL');
  if (!blank) return;
  database.transaction(() => {
    if (!isBlank(database, file)) return;
    database.exec(SCHEMA);
    database.exec(`PRAGMA store.application_id = ${APPLICATION_ID}`);
    database.exec(`PRAGMA store.user_version = ${STORE_FORMAT}`);
  });
}

/** Throws unless the file is blank or a store that this program can read. */
function isBlank(database: Database, file: string): boolean {
  const header = (field: string): number =>
    database.all<Record<string, number>>(`PRAGMA store.${field}`)[0]?.[field] ?? 0;
  const [owner, format] = [header('application_id'), header('user_version')];
  if (owner === 0 && format === 0 && database.all('SELECT 1 FROM store.sqlite_master').length === 0) return true;
  if (owner !== APPLICATION_ID) throw foreignFileError(file);
  if (format > STORE_FORMAT) {
    throw new IssuantError(
      'store_too_new',
      `The store ${file} has format ${format}, and this version reads up to ${STORE_FORMAT}. Upgrade Issuant.`,
    );
  }
  return false;
}
