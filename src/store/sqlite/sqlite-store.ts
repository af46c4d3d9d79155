import { existsSync } from 'node:fs';
import { IssuantError } from '../../config/errors.js';
import { areStorable, canMatch, checkIncrement, prepareWrites } from '../records.js';
import { StoreUnavailableError, type Store, type StoreOptions } from '../store.js';
import { startSweeper, SWEEP_BATCH } from '../sweeper.js';
import { dumpFile } from './dump.js';
import { retryWhileLocked } from './failures.js';
import { openDatabaseFile } from './file.js';
import { addToCounter, applyWrites, deleteExpiredRows, hasExpiredRows, readEntry, readPage } from './tables.js';
import { createWriteQueue } from './write-queue.js';

export async function openSqliteStore(file: string, { clock, log, mustExist }: StoreOptions): Promise<Store> {
  if (mustExist && !existsSync(file)) throw new IssuantError('store_missing', `There is no store at ${file}.`);
  const database = await openDatabaseFile(file);
  const queue = createWriteQueue(database, file);
  let closing: Promise<void> | undefined;

  function checkOpen(): void {
    if (closing) throw new StoreUnavailableError('The store is closed.');
  }

  function read<T>(work: (now: number) => T): Promise<T> {
    return retryWhileLocked(file, () => {
      checkOpen();
      return work(clock());
    });
  }

  function write<T>(work: (now: number) => T): Promise<T> {
    checkOpen();
    return queue.write(() => work(clock()));
  }

  const stopSweeper = startSweeper(async () => {
    try {
      if (!(await read((now) => hasExpiredRows(database, now)))) return false;
      await write((now) => {
        deleteExpiredRows(database, now, SWEEP_BATCH);
      });
      return true;
    } catch (err) {
      if (!closing) log?.warn({ err }, 'Could not sweep expired records; will try again');
      return false;
    }
  });

  return {
    get: (kind, id) => read((now) => (areStorable(kind, id) ? readEntry(database, now, kind, id) : undefined)),

    list: (kind, lookup, page) =>
      read((now) => (canMatch(kind, lookup, page) ? readPage(database, now, kind, lookup, page) : [])),

    async commit(changes) {
      const writes = prepareWrites(changes);
      return write((now) => applyWrites(database, now, writes));
    },

    async increment(name, by, windowMs) {
      checkIncrement(by, windowMs);
      return (by === 0 ? read : write)((now) => addToCounter(database, now, name, by, windowMs));
    },

    async *dump() {
      checkOpen();
      yield* dumpFile(file, clock());
    },

    close() {
      stopSweeper();
      closing ??= queue.idle().then(() => {
        database.close();
      });
      return closing;
    },
  };
}
