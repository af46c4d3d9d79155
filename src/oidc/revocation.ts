import { isMultiFactor } from '../config/assurance.js';
import type { Grant } from '../directory/grants.js';
import type { Audit, RevocationEvent } from '../store/audit.js';
import type { EngineParts } from './parts.js';
import { wasReset } from './sign-in-proof.js';

const ATTEMPTS = 3;

/** Deletes a grant. Of parallel calls, the one that deletes it reports. */
export async function revokeReplayed(
  { store, grants }: Pick<EngineParts, 'store' | 'grants'>,
  audit: Audit,
  grantId: string,
  reason: RevocationEvent['reason'],
): Promise<void> {
  for (let attempt = 1; ; attempt += 1) {
    const seen = await grants.get(grantId);
    if (!seen) return;
    // The last attempt is unconditional, so that a thief cannot keep the grant alive by refreshing it all the time.
    const expect = attempt < ATTEMPTS ? seen.version : undefined;
    if (await store.commit([{ ...grants.change(grantId, seen.value), value: undefined, expect }])) {
      audit({ event: 'revocation', reason, client: seen.value.clientId, user: seen.value.userId, grantId });
      return;
    }
  }
}

/** For a grant that has just been stored: if the user's factors went while it was made, their sweep may have missed it. */
export async function revokeIfOvertaken(parts: EngineParts, grant: Grant, afterReset?: number): Promise<void> {
  if (isMultiFactor(grant.amr) && (await wasReset(parts, grant.userId, afterReset)))
    await parts.grants.delete(grant.id);
}
