import type { Clock } from './clock.js';
import {
  canMatch,
  checkIncrement,
  decodeEntry,
  expectationsHold,
  prepareWrites,
  type StoredRecord,
  type Write,
} from './records.js';
import { StoreUnavailableError, type Count, type Entry, type PageRequest, type Store } from './store.js';
import { startSweeper, SWEEP_BATCH } from './sweeper.js';

const keyOf = (kind: string, name: string): string => JSON.stringify([kind, name]);

/** A store for one process, gone when it ends. */
export function createMemoryStore(clock: Clock): Store {
  const records = new Map<string, StoredRecord & { kind: string; id: string }>();
  const lists = new Map<string, Set<string>>();
  const counters = new Map<string, Count>();
  let closed = false;

  function live<T extends { expiresAt?: number }>(item: T | undefined): T | undefined {
    return item && (item.expiresAt ?? Infinity) > clock() ? item : undefined;
  }

  function remove(kind: string, id: string): void {
    for (const lookup of records.get(keyOf(kind, id))?.lookups ?? []) {
      const ids = lists.get(keyOf(kind, lookup));
      ids?.delete(id);
      if (ids?.size === 0) lists.delete(keyOf(kind, lookup));
    }
    records.delete(keyOf(kind, id));
  }

  function apply({ kind, id, record }: Write): void {
    remove(kind, id);
    if (!record) return;
    records.set(keyOf(kind, id), { ...record, kind, id });
    for (const lookup of record.lookups) {
      const key = keyOf(kind, lookup);
      lists.set(key, (lists.get(key) ?? new Set<string>()).add(id));
    }
  }

  function page(kind: string, lookup: string, { limit, after, prefix = '' }: PageRequest): Entry[] {
    const floor = after === undefined ? undefined : Buffer.from(after);
    return [...(lists.get(keyOf(kind, lookup)) ?? [])]
      .filter((id) => id.startsWith(prefix))
      .flatMap((id) => live(records.get(keyOf(kind, id))) ?? [])
      .map(({ id, json }) => ({ bytes: Buffer.from(id), json }))
      .filter(({ bytes }) => !floor || bytes.compare(floor) > 0)
      .sort((a, b) => a.bytes.compare(b.bytes))
      .slice(0, limit)
      .map(({ json }) => decodeEntry(json));
  }

  /** Pauses after each item, so that a sweep can be spread over batches. */
  function* sweepAll(): Generator<void> {
    for (const record of records.values()) {
      if (!live(record)) remove(record.kind, record.id);
      yield;
    }
    for (const [name, counter] of counters) {
      if (!live(counter)) counters.delete(name);
      yield;
    }
  }

  let sweep = sweepAll();
  const stopSweeper = startSweeper(() => {
    for (let step = 0; step < SWEEP_BATCH; step++) {
      if (sweep.next().done) {
        sweep = sweepAll();
        return false;
      }
    }
    return true;
  });

  function answer<T>(work: () => T): Promise<T> {
    return new Promise((resolve) => {
      if (closed) throw new StoreUnavailableError('The store is closed.');
      resolve(work());
    });
  }

  return {
    get: (kind, id) =>
      answer(() => {
        const record = live(records.get(keyOf(kind, id)));
        return record && decodeEntry(record.json);
      }),

    list: (kind, lookup, request) => answer(() => (canMatch(kind, lookup, request) ? page(kind, lookup, request) : [])),

    commit: (changes) =>
      answer(() => {
        const writes = prepareWrites(changes);
        if (!expectationsHold(writes, ({ kind, id }) => live(records.get(keyOf(kind, id)))?.version)) return false;
        writes.forEach(apply);
        return true;
      }),

    increment: (name, by, windowMs) =>
      answer(() => {
        checkIncrement(by, windowMs);
        const { count, expiresAt } = live(counters.get(name)) ?? { count: 0, expiresAt: clock() + windowMs };
        const counter = { count: Math.max(0, count + by), expiresAt };
        if (by !== 0) counters.set(name, counter);
        return { ...counter };
      }),

    async *dump() {
      const found = await answer(() => [...records.values()].filter(live));
      for (const { kind, json } of found) yield { kind, ...decodeEntry(json) };
    },

    close() {
      closed = true;
      stopSweeper();
      return Promise.resolve();
    },
  };
}
