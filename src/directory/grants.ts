import { randomBytes } from 'node:crypto';
import type { Method } from '../config/assurance.js';
import { collection, type Collection } from '../store/collection.js';
import type { Change, Store } from '../store/store.js';

/** The refresh tokens of one sign-in. They are derived, not stored: see tokens/refresh-tokens.ts. */
export interface RefreshFamily {
  salt: string;
  /** Counts rotations: it names the one token that has not been used. */
  generation: number;
  /** Milliseconds since the epoch, as is `graceEndsAt`. */
  expiresAt: number;
  /** Until when the token before may be repeated. */
  graceEndsAt: number;
  /** The thumbprint of a public client's DPoP key, and the first generation that needs it. */
  binding?: { jkt: string; from: number };
}

/** What one sign-in gave to one client. Deleting it revokes the code and all tokens that came from it. */
export interface Grant {
  id: string;
  userId: string;
  /** The user's stamp at sign-in: see directory.ts. */
  stamp: string;
  clientId: string;
  scopes: string[];
  /** Asked for and not given. A refresh may ask for them again, as many clients repeat their first request. */
  leftOut?: string[];
  /** The names of the APIs that the sign-in covers. */
  apis: string[];
  /** The API that tokens are for unless the client names another. */
  defaultApi?: string;
  /** Seconds since the epoch, as is `authTime`. */
  createdAt: number;
  authTime?: number;
  /** Without it, a password. */
  amr?: readonly Method[];
  /** The session's id towards this client, for back-channel logout. */
  sid?: string;
  refresh?: RefreshFamily;
}

export interface Grants extends Collection<Grant> {
  /** The write that stores a new grant. */
  creation(grant: Grant, expiresAt: number): Change;
}

export function newGrantId(): string {
  return randomBytes(16).toString('base64url');
}

export function grantsIn(store: Store): Grants {
  const records = collection<Grant>(store, 'grant');
  return {
    ...records,
    creation: (grant, expiresAt) =>
      records.change(grant.id, grant, { expiresAt, lookups: [`user:${grant.userId}`, `client:${grant.clientId}`] }),
  };
}
