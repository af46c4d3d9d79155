import type { Clock } from '../clock.js';
import { areStorable, canMatch, checkIncrement, decodeEntry, prepareWrites, type Write } from '../records.js';
import type { Entry, PageRequest, Store } from '../store.js';
import type { KeyNames } from './key-names.js';
import type { Link } from './link.js';
import { COMMIT, INCREMENT, LIST } from './scripts.js';

/** Bounds the time for which one script or SCAN holds Redis. */
const STEP = 250;

/** Relative, so that Redis's clock need not agree with ours. */
const ttlOf = (ms: number): string => String(Math.min(Math.ceil(ms), 2 ** 52));

/** The bounds for ZRANGEBYLEX. No UTF-8 text holds the byte 0xff. */
function boundsOf({ prefix = '' }: PageRequest, after: string | undefined): [string, Buffer] {
  const inside = after !== undefined && Buffer.from(after).compare(Buffer.from(prefix)) >= 0;
  return [inside ? `(${after}` : `[${prefix}`, Buffer.concat([Buffer.from(`(${prefix}`), Buffer.of(0xff)])];
}

export function createOperations(link: Link, keys: KeyNames, clock: Clock): Store {
  function liveEntry(json: string | null | undefined): Entry | undefined {
    const entry = json ? decodeEntry(json) : undefined;
    return entry && (entry.expiresAt ?? Infinity) > clock() ? entry : undefined;
  }

  async function read(key: string): Promise<Entry | undefined> {
    const [json] = await link.call(({ redis }) => redis.hmget(key, 'entry'));
    return liveEntry(json);
  }

  /** A record that has expired already is planned as a delete. */
  function planOf({ kind, id, expect, record }: Write, now: number): string {
    // No record has a version that is not valid Unicode, and Lua's JSON reader refuses one.
    const target = { id, expect: expect && !areStorable(expect) ? '' : expect };
    if (!record || (record.expiresAt ?? Infinity) <= now) return JSON.stringify(target);
    const { version, expiresAt, lookups } = record;
    return JSON.stringify({
      ...target,
      version,
      expires: String(expiresAt ?? '+inf'),
      ttl: expiresAt === undefined ? undefined : ttlOf(expiresAt - now),
      lists: lookups.map((lookup) => keys.list(kind, lookup)),
    });
  }

  return {
    get: async (kind, id) => (areStorable(kind, id) ? read(keys.record(kind, id)) : undefined),

    async list(kind, lookup, page) {
      if (!canMatch(kind, lookup, page)) return [];
      const sets = ['ids', 'expiry'].map((part) => `${keys.list(kind, lookup)}/${part}`);
      const entries: Entry[] = [];
      let { after } = page;
      for (let count = Math.min(page.limit, STEP); entries.length < page.limit; count = STEP) {
        const args = [clock(), keys.record(kind, ''), ...boundsOf(page, after), count];
        // The script decides the shape of its reply.
        const [last, ...found] = (await link.call((to) => to.run(LIST, sets, args))) as [string | null, ...string[]];
        entries.push(...found.map(decodeEntry));
        if (last === null) break;
        after = last;
      }
      return entries.slice(0, page.limit);
    },

    async commit(changes) {
      const writes = prepareWrites(changes);
      const now = clock();
      const names = [keys.format, ...writes.map(({ kind, id }) => keys.record(kind, id))];
      const args = [
        now,
        ...writes.map((write) => planOf(write, now)),
        ...writes.map(({ record }) => record?.json ?? ''),
      ];
      // Without the deadline, a frozen Redis would apply the commit on waking, long after its caller was told to try
      // again. A refresh token would then be spent without its holder having the next one.
      return (await link.call((to) => to.run(COMMIT, names, [to.deadline(), ...args]))) === 1;
    },

    async increment(name, by, windowMs) {
      checkIncrement(by, windowMs);
      const now = clock();
      const args = [now, by, now + windowMs, ttlOf(windowMs)];
      // The script decides the shape of its reply.
      const reply = (await link.call((to) => to.run(INCREMENT, [keys.counter(name)], args))) as [string, string];
      return { count: Number(reply[0]), expiresAt: Number(reply[1]) };
    },

    async *dump() {
      let cursor = '0';
      do {
        const [next, found] = await link.call(({ redis }) =>
          redis.scan(cursor, 'MATCH', keys.allRecords, 'COUNT', STEP),
        );
        const entries = await Promise.all(found.map(read));
        for (const [index, key] of found.entries()) {
          const entry = entries[index];
          if (entry) yield { kind: keys.kindOf(key), ...entry };
        }
        cursor = next;
      } while (cursor !== '0');
    },

    close: () => link.close(),
  };
}
