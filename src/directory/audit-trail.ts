import { randomBytes } from 'node:crypto';
import type { AuditEvent } from '../store/audit.js';
import type { Clock } from '../store/clock.js';
import { collection } from '../store/collection.js';
import type { Store } from '../store/store.js';
import { pageOf, pageSize, positionOf, type Page, type PageQuery } from './management.js';

const DAY_MS = 86_400_000;
/** Tokens are left to the log: storing them would cost each one a write. */
export const RETENTION_DAYS: Partial<Record<AuditEvent['event'], number>> = {
  sign_in: 30,
  revocation: 30,
  device: 30,
  change: 365,
  key: 365,
};
/** Anyone can cause these, so a flood must not fill the store. The log has them all. */
const MOST_REFUSALS_A_MINUTE = 120;

const KIND = 'audit-event';
const END_OF_TIME = 9e15;

export type StoredEvent = AuditEvent & {
  id: string;
  /** ISO 8601. */
  time: string;
  /** Who made a change. */
  actor?: string;
  address?: string;
  requestId?: string;
};

export interface AuditTrail {
  /** Newest first. With `user`, only the events about that user id. */
  list(query: Omit<PageQuery, 'prefix'> & { user?: string }): Promise<Page<StoredEvent>>;
}

export function auditTrailIn(store: Store): AuditTrail {
  const records = collection<StoredEvent>(store, KIND);
  return {
    async list({ user, ...query }) {
      const size = pageSize(query);
      const lookup = user === undefined ? 'all' : `user:${user}`;
      const entries = await records.list(lookup, { limit: size + 1, after: positionOf(query) });
      return pageOf(
        entries.map(({ id, value }) => ({ key: id, item: value })),
        size,
      );
    },
  };
}

export interface TrailWriter {
  /** Never waits and never throws. */
  write(event: AuditEvent & Pick<StoredEvent, 'actor' | 'address' | 'requestId'>): void;
  /** Resolves when all that was written is in the store, or has been reported to `onLost`. */
  settled(): Promise<void>;
}

export function createTrailWriter(store: Store, clock: Clock, onLost: (error: unknown) => void): TrailWriter {
  const records = collection<StoredEvent>(store, KIND);
  const pending = new Set<Promise<unknown>>();
  const writer = randomBytes(6).toString('hex');
  let written = 0;
  let refusals = { minute: 0, count: 0 };

  function isFlood(now: number): boolean {
    const minute = Math.floor(now / 60_000);
    refusals = { minute, count: minute === refusals.minute ? refusals.count + 1 : 1 };
    return refusals.count > MOST_REFUSALS_A_MINUTE;
  }

  return {
    write(event) {
      const days = RETENTION_DAYS[event.event];
      if (days === undefined) return;
      // Anyone can cause the other steps of a device flow.
      if (event.event === 'device' && event.result !== 'approved' && event.result !== 'denied') return;
      const now = clock();
      // A flood must not hide that someone knew a password, even if a second factor then stopped them.
      const isRefusal = event.event === 'sign_in' && (event.result === 'refused' || event.result === 'throttled');
      if (isRefusal && isFlood(now)) return;
      // Counting down, so that the store's order of ids is newest first.
      const id = `${(END_OF_TIME - now).toString(36)}-${(END_OF_TIME - ++written).toString(36)}-${writer}`;
      const lookups = 'user' in event && event.user !== undefined ? ['all', `user:${event.user}`] : ['all'];
      const stored = { ...event, id, time: new Date(now).toISOString() };
      const saving: Promise<unknown> = records
        .put(id, stored, { expiresAt: now + days * DAY_MS, lookups })
        .catch(onLost)
        .finally(() => pending.delete(saving));
      pending.add(saving);
    },
    async settled() {
      await Promise.all(pending);
    },
  };
}
