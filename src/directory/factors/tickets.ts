// An offer or a challenge travels with the form, sealed, so that showing a page writes nothing.
import { randomBytes } from 'node:crypto';
import type { KeySet } from '../../keys/key-set.js';
import { seal, unseal } from '../../keys/sealing.js';
import type { Clock } from '../../store/clock.js';
import { collection } from '../../store/collection.js';
import type { Store } from '../../store/store.js';

/** As long as a sign-in page may stay open, waiting for a passkey from autofill. */
const LIFETIME_MS = 30 * 60_000;
/** A node whose clock is behind must still find that the ticket was spent. */
const CLOCK_MARGIN_MS = 5 * 60_000;
const MAX_SEALED_LENGTH = 1024;

/** The one place where a ticket is valid. */
export interface Scope {
  purpose: 'add-totp' | 'add-passkey' | 'check-passkey' | 'sign-in';
  userId?: string;
  binding: string;
}

export interface Ticket {
  /** 32 random bytes in base64url, which also serve as the WebAuthn challenge. */
  id: string;
  expiresAt: number;
  /** The TOTP secret or the user handle on offer. */
  offered: string;
  /** The user's last reset when the offer was made. */
  resetAt?: string;
}

export interface Tickets {
  issue(scope: Scope, offer?: Pick<Ticket, 'offered' | 'resetAt'>): { id: string; sealed: string };
  /** Undefined if it has expired, was altered, or is for another scope. */
  open(scope: Scope, sealed: string): Ticket | undefined;
  /** True once, on whichever node. */
  spend(ticket: Ticket): Promise<boolean>;
  isSpent(ticket: Ticket): Promise<boolean>;
}

export function createTickets(keys: KeySet, store: Store, clock: Clock): Tickets {
  const key = keys.secret('factor-tickets');
  const spent = collection<true>(store, 'spent-ticket');
  const contextOf = ({ purpose, userId, binding }: Scope): string => JSON.stringify([purpose, userId, binding]);

  return {
    issue(scope, offer = { offered: '' }) {
      const ticket: Ticket = { ...offer, id: randomBytes(32).toString('base64url'), expiresAt: clock() + LIFETIME_MS };
      return { id: ticket.id, sealed: seal(key, contextOf(scope), JSON.stringify(ticket)) };
    },

    open(scope, sealed) {
      const text = sealed.length > MAX_SEALED_LENGTH ? undefined : unseal(key, contextOf(scope), sealed);
      if (text === undefined) return undefined;
      // Only `issue` seals with this key.
      const ticket = JSON.parse(text) as Ticket;
      return ticket.expiresAt > clock() ? ticket : undefined;
    },

    spend: ({ id, expiresAt }) => spent.create(id, true, { expiresAt: expiresAt + CLOCK_MARGIN_MS }),
    isSpent: async ({ id }) => (await spent.get(id)) !== undefined,
  };
}
