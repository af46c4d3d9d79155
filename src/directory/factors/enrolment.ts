// Adding and removing a factor, whatever its kind.
import type { User } from '../../config/model.js';
import { hasFactor, type Asker, type Enrolled, type Factors, type OnlyFirst } from './contract.js';
import { auditOwnChange, type FactorParts } from './parts.js';
import { emptied, viewOf, type Decision, type StoredFactors } from './records.js';
import { newRecoveryCodes } from './recovery-codes.js';
import type { Ticket } from './tickets.js';

type Cause = Extract<Enrolled, { result: 'refused' }>['cause'];
type Removal = Awaited<ReturnType<Factors['remove']>>;

/** A factor that its user has proved to hold. */
export interface Addition extends OnlyFirst {
  kind: 'totp' | 'passkey';
  ticket: Ticket;
  addTo(now: StoredFactors): StoredFactors | Promise<StoredFactors | Cause>;
}

export const refusal = (cause: Cause): Enrolled => ({ result: 'refused', cause });

export async function enrol(parts: FactorParts, user: User, addition: Addition, asker: Asker): Promise<Enrolled> {
  const { kind, ticket, onlyFirst } = addition;
  const isFresh = await parts.tickets.spend(ticket);
  const enrolled = await parts.records.change(user.id, async (now): Promise<Decision<Enrolled>> => {
    const isFirst = !hasFactor(viewOf(now));
    if (onlyFirst && !isFirst) return { outcome: refusal('not_first') };
    // A reset also ends the offers to whoever had the account before it.
    if (!isFresh || ticket.resetAt !== now.resetAt) return { outcome: refusal('expired') };
    const next = await addition.addTo(now);
    if (typeof next === 'string') return { outcome: refusal(next) };
    if (!isFirst) return { outcome: { result: 'added' }, next };
    const { shown, hashes } = newRecoveryCodes(parts.keys, user.id);
    return { outcome: { result: 'added', recoveryCodes: shown }, next: { ...next, recoveryCodes: hashes } };
  });
  if (enrolled.result === 'added') auditOwnChange(asker, user, `${kind}_added`);
  return enrolled;
}

function without(now: StoredFactors, which: 'totp' | { passkeyId: string }): StoredFactors | undefined {
  if (which === 'totp') return now.totp && { ...now, totp: undefined };
  const passkeys = now.passkeys.filter(({ id }) => id !== which.passkeyId);
  return passkeys.length < now.passkeys.length ? { ...now, passkeys } : undefined;
}

export function removalIn({ records, clock }: FactorParts): Factors['remove'] {
  return async (user, which, { keepOne }, asker) => {
    const removal = await records.change(user.id, (now): Decision<Removal> => {
      const next = without(now, which);
      if (!next) return { outcome: 'unknown' };
      if (hasFactor(viewOf(next))) return { outcome: 'removed', next };
      return keepOne ? { outcome: 'last' } : { outcome: 'removed', next: emptied(now, clock()) };
    });
    if (removal === 'removed') auditOwnChange(asker, user, which === 'totp' ? 'totp_removed' : 'passkey_removed');
    return removal;
  };
}
