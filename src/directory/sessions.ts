import type { Method } from '../config/assurance.js';
import { collection, type Collection } from '../store/collection.js';
import type { Store } from '../store/store.js';

/** The part of the engine's record of a signed-in browser that others read. Its lookups are `uid:…` and `user:…`. */
export interface Session {
  /** Stays the same when the cookie, and with it the record's id, changes. It lets nobody in. */
  uid?: string;
  stamp?: string;
  /** Seconds since the epoch. */
  loginTs?: number;
  /** Without it, a password. */
  amr?: Method[];
  /** As they were at sign-in. The first has at most 256 characters, which the browser chose. */
  userAgent?: string;
  address?: string;
  /** By client id. */
  authorizations?: object;
}

export function sessionsIn<T extends Session = Session>(store: Store): Collection<T> {
  return collection<T>(store, 'session');
}
