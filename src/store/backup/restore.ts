import { randomUUID } from 'node:crypto';
import { IssuantError } from '../../config/errors.js';
import type { Clock } from '../clock.js';
import { RESTORE_MARK } from '../open.js';
import type { Change, Store } from '../store.js';
import type { BackupRecord } from './format.js';

const BATCH_RECORDS = 200;
const BATCH_LENGTH = 1024 * 1024;

export interface Restored {
  restored: number;
  expired: number;
}

const isMark = ({ kind, id }: Change): boolean => kind === RESTORE_MARK.kind && id === RESTORE_MARK.id;

const overtaken = (): IssuantError =>
  new IssuantError('restore_overtaken', 'Another restore has started on this store, so this one has stopped.');

async function* inBatches(changes: AsyncIterable<Change>): AsyncGenerator<Change[]> {
  // A dump of Redis may hold a record twice, which one commit may not.
  let batch = new Map<string, Change>();
  let length = 0;
  for await (const change of changes) {
    if (isMark(change)) continue;
    batch.set(JSON.stringify([change.kind, change.id]), change);
    length += JSON.stringify(change).length;
    if (batch.size < BATCH_RECORDS && length < BATCH_LENGTH) continue;
    yield [...batch.values()];
    [batch, length] = [new Map<string, Change>(), 0];
  }
  if (batch.size > 0) yield [...batch.values()];
}

async function* deletions(store: Store): AsyncGenerator<Change> {
  for await (const { kind, id } of store.dump()) yield { kind, id, value: undefined };
}

async function checkEmpty(store: Store): Promise<void> {
  for await (const { kind } of store.dump()) {
    throw new IssuantError(
      'store_not_empty',
      `The store is not empty: it holds a ${kind} record. Restore into a new SQLite file, Redis database or prefix, ` +
        'before any server starts on it.',
    );
  }
}

/**
 * Fills a store that is empty, or that an earlier restore left half filled. Until the last write, a mark keeps servers
 * from opening it. The mark names this run, and every write depends on it, so two restores never mix.
 */
export async function restoreRecords(
  store: Store,
  records: AsyncIterable<BackupRecord>,
  clock: Clock,
): Promise<Restored> {
  const run = randomUUID();
  const readMark = (): ReturnType<Store['get']> => store.get(RESTORE_MARK.kind, RESTORE_MARK.id);
  const earlier = await readMark();
  if (!earlier) await checkEmpty(store);
  if (!(await store.commit([{ ...RESTORE_MARK, value: run, expect: earlier?.version ?? null }]))) throw overtaken();

  async function write(changes: Change[], nextMark: string | undefined): Promise<void> {
    const mark = await readMark();
    if (mark?.value !== run) throw overtaken();
    if (!(await store.commit([...changes, { ...RESTORE_MARK, value: nextMark, expect: mark.version }])))
      throw overtaken();
  }

  const counts = { restored: 0, expired: 0 };
  async function* live(): AsyncGenerator<Change> {
    for await (const record of records) {
      const expired = (record.expiresAt ?? Infinity) <= clock();
      counts[expired ? 'expired' : 'restored']++;
      if (!expired) yield record;
    }
  }

  // The earlier run may have been of another backup.
  if (earlier) for await (const batch of inBatches(deletions(store))) await write(batch, run);
  for await (const batch of inBatches(live())) await write(batch, run);
  await write([], undefined);
  return counts;
}
