import type { Logger } from 'pino';
import { IssuantError } from '../config/errors.js';
import type { Clock } from './clock.js';

/** The format that this program writes. A store with a higher one is refused untouched. */
export const STORE_FORMAT = 1;

export interface Entry<T = unknown> {
  id: string;
  value: T;
  /** Opaque, and new with every write, also after a delete. */
  version: string;
  /** Milliseconds since the epoch. From then on the record is absent for every operation. */
  expiresAt?: number;
  /** The lists that the record is on. */
  lookups: string[];
}

export interface DumpedEntry extends Entry {
  kind: string;
}

export interface Placement {
  expiresAt?: number;
  lookups?: string[];
}

/** Writes a record in place of the whole old one, or deletes it when `value` is undefined. */
export interface Change extends Placement {
  kind: string;
  id: string;
  /** Anything that JSON can hold. */
  value: unknown;
  /** The version that the record must have, or null if it must be absent. Left out, any state will do. */
  expect?: string | null;
}

export interface PageRequest {
  limit: number;
  /** Only ids above this one. */
  after?: string;
  /** Only ids that start with this. */
  prefix?: string;
}

export interface Count {
  count: number;
  expiresAt: number;
}

export interface StoreOptions {
  clock: Clock;
  log?: Logger;
  /** Refuses a store that is not there, in place of creating it. */
  mustExist?: boolean;
}

export interface Store {
  get(kind: string, id: string): Promise<Entry | undefined>;
  /** The live records of one lookup, in the byte order of their UTF-8 ids. Fewer than `limit` means the end. */
  list(kind: string, lookup: string, page: PageRequest): Promise<Entry[]>;
  /**
   * Applies all changes or, when one `expect` does not hold, none and answers false. It is atomic across processes,
   * and durable once it resolves. A record may appear only once in a commit.
   */
  commit(changes: readonly Change[]): Promise<boolean>;
  /**
   * Adds to a counter, atomically. A counter that is absent starts at 0 and expires `windowMs` later; adding does not
   * move that time. Adding 0 only reads, and a count never falls below 0.
   */
  increment(name: string, by: number, windowMs: number): Promise<Count>;
  /**
   * Every live record, in no order, and no counter. It reads the whole store, so it is not for a request's path. Only
   * on Redis is it not a snapshot: there a record may come twice, and one that is added or deleted meanwhile may or
   * may not come.
   */
  dump(): AsyncIterable<DumpedEntry>;
  close(): Promise<void>;
}

/** The store cannot answer now: it is down, slow or full. A write may or may not have happened. */
export class StoreUnavailableError extends IssuantError {
  override name = 'StoreUnavailableError';

  constructor(message: string, options?: ErrorOptions) {
    super('store_unavailable', message, options);
  }
}
