// What an operator can do to a user's factors. The caller has found the user.
import type { Store } from '../../store/store.js';
import type { ManagementParts } from '../management.js';
import type { FactorsView } from './contract.js';
import { emptied, factorRecords, viewOf } from './records.js';

export async function readFactors(store: Store, userId: string): Promise<FactorsView> {
  return viewOf(await factorRecords(store).read(userId));
}

/** Removes every factor, the recovery codes and the count of wrong codes. Resolves to what the user had. */
export async function resetFactors(
  { store, clock, audit }: Pick<ManagementParts, 'store' | 'clock' | 'audit'>,
  userId: string,
): Promise<FactorsView> {
  const had = await factorRecords(store).change(userId, (now) => ({
    outcome: viewOf(now),
    next: emptied(now, clock()),
  }));
  audit({ event: 'change', change: 'user.factors_reset', user: userId });
  return had;
}

/** Leaves nothing, for a user who is removed. */
export function forgetFactors(store: Store, userId: string): Promise<void> {
  return factorRecords(store).change(userId, () => ({ outcome: undefined, next: null }));
}
