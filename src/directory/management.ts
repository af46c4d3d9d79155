// What the functions that manage users and clients share, for the command line and the admin API.
import { IssuantError } from '../config/errors.js';
import type { Config } from '../config/model.js';
import type { KeySet } from '../keys/key-set.js';
import type { Audit } from '../store/audit.js';
import type { Clock } from '../store/clock.js';
import type { Store } from '../store/store.js';

export const DEFAULT_PAGE_SIZE = 50;
export const MAX_PAGE_SIZE = 200;

export interface ManagementParts {
  config: Config;
  store: Store;
  keys: KeySet;
  clock: Clock;
  /** Told of each change. Whoever supplies it knows who acts, and adds that. */
  audit: Audit;
}

export interface PageQuery {
  /** Capped at `MAX_PAGE_SIZE`. */
  limit?: number;
  /** The `next` of the page before. */
  cursor?: string;
  prefix?: string;
}

export interface Page<T> {
  items: T[];
  /** Absent on the last page. */
  next?: string;
}

/** With `version`, a change is refused as `stale` unless the record still has it. */
export interface Precondition {
  version?: string;
}

export class DirectoryError extends IssuantError {
  override name = 'DirectoryError';

  constructor(
    override readonly code: 'invalid' | 'not_found' | 'conflict' | 'read_only' | 'stale',
    message: string,
    /** For `invalid` and `conflict`: what is wrong with which field. */
    readonly faults: readonly { field: string; message: string }[] = [],
  ) {
    super(code, message);
  }
}

export function pageSize({ limit = DEFAULT_PAGE_SIZE }: PageQuery): number {
  return Math.min(Math.max(1, Math.trunc(limit)), MAX_PAGE_SIZE);
}

/** The sort key that a page starts after. */
export function positionOf({ cursor }: PageQuery): string | undefined {
  if (cursor === undefined) return undefined;
  const position = Buffer.from(cursor, 'base64url').toString();
  if (position !== '' && Buffer.from(position).toString('base64url') === cursor) return position;
  throw new DirectoryError('invalid', 'The cursor is not one that a page gave.');
}

/** `found` is in key order, and holds more than `size` items if there is another page. */
export function pageOf<T>(found: { key: string; item: T }[], size: number): Page<T> {
  const last = found.length > size ? found[size - 1] : undefined;
  const items = found.slice(0, size).map(({ item }) => item);
  return last ? { items, next: Buffer.from(last.key).toString('base64url') } : { items };
}
