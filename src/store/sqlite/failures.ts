import { setTimeout as sleep } from 'node:timers/promises';
import { IssuantError } from '../../config/errors.js';
import { StoreUnavailableError } from '../store.js';
import { resultCodeOf } from './driver.js';

/** How long an operation waits for another process's lock. It is real time, whatever the injected clock says. */
export const LOCK_PATIENCE_MS = 1500;

// https://sqlite.org/rescode.html
const LOCKED = new Set([5, 6, 15]);
const NOT_A_DATABASE = 26;
const NOT_WRITABLE = 'it or its folder cannot be written. Check their owner and permissions';
const REASONS = new Map<number | undefined, string>([
  ...[...LOCKED].map((code) => [code, 'another process keeps it locked'] as const),
  [3, NOT_WRITABLE],
  [7, 'memory has run out'],
  [8, NOT_WRITABLE],
  [10, 'the disk reports an I/O error'],
  [11, 'it is damaged. Restore it from a backup'],
  [13, 'the disk is full'],
  [14, NOT_WRITABLE],
]);

export function isLocked(error: unknown): boolean {
  return LOCKED.has(resultCodeOf(error) ?? 0);
}

export function foreignFileError(file: string): IssuantError {
  return new IssuantError('store_foreign', `${file} is not an Issuant database. Set store to another file.`);
}

/** Puts a failure of the machine in the operator's words. A mistake in the program stays as it is. */
export function explainFailure(error: unknown, file: string): unknown {
  if (resultCodeOf(error) === NOT_A_DATABASE) return foreignFileError(file);
  const reason = REASONS.get(resultCodeOf(error));
  return reason ? new StoreUnavailableError(`Cannot use the store ${file}: ${reason}.`, { cause: error }) : error;
}

/** Short and uneven, so that waiting processes do not keep meeting. */
export function pauseForLock(): Promise<void> {
  return sleep(1 + Math.random() * 5);
}

export async function retryWhileLocked<T>(file: string, work: () => T): Promise<T> {
  const deadline = performance.now() + LOCK_PATIENCE_MS;
  for (;;) {
    try {
      return work();
    } catch (error) {
      if (!isLocked(error) || performance.now() >= deadline) throw explainFailure(error, file);
    }
    await pauseForLock();
  }
}
