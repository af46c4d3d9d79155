// The operator's side of second factors, for declared and stored users.
import { z } from 'zod';
import type { Store } from '../../store/store.js';
import { hasFactor, type FactorsView } from '../factors/contract.js';
import { forgetFactors, readFactors, resetFactors } from '../factors/reset.js';
import type { ManagementParts } from '../management.js';
import { untilCommitted, type UserRecords } from './records.js';
import type { Roster } from './roster.js';
import type { SignIns } from './sign-ins.js';
import { newStamp } from './stamps.js';

const time = z.iso.datetime();

export const factorsViewSchema = z.object({
  totp: z.object({ createdAt: time }).optional().describe('Absent without an authenticator app.'),
  passkeys: z.array(z.object({ id: z.string(), name: z.string(), createdAt: time, lastUsedAt: time.optional() })),
  recoveryCodesLeft: z.int().min(0),
}) satisfies z.ZodType<FactorsView>;

export interface UserFactors {
  listFactors(id: string): Promise<FactorsView>;
  /** Removes all of them, and ends the user's sessions and grants. Resolves to what the user had. */
  resetFactors(id: string): Promise<FactorsView>;
}

/**
 * Removes the factors of users who were once declared under these ids, or their passkeys would open the accounts that
 * are about to be made. An id that a stored user has is left alone.
 */
export async function clearFormerFactors(store: Store, records: UserRecords, ids: string[]): Promise<void> {
  await Promise.all(
    ids.map(async (id) => {
      if (hasFactor(await readFactors(store, id)) && !(await records.users.get(id))) await forgetFactors(store, id);
    }),
  );
}

export function createUserFactors(
  parts: ManagementParts,
  records: UserRecords,
  roster: Roster,
  signIns: SignIns,
): UserFactors {
  const { store } = parts;

  async function signOut(id: string): Promise<boolean> {
    const { entry } = await roster.locate(id);
    if (entry) return store.commit(records.replacement(entry, { ...entry.value, stamp: newStamp() }));
    // A declared user's stamp follows from their password, so it cannot be renewed.
    await signIns.endSessions(id);
    await signIns.endGrants(id);
    return true;
  }

  return {
    async listFactors(id) {
      await roster.locate(id);
      return readFactors(store, id);
    },

    async resetFactors(id) {
      await roster.locate(id);
      // In this order, no sign-in with a lost factor can slip in between the two.
      const had = await resetFactors(parts, id);
      await untilCommitted(() => signOut(id));
      return had;
    },
  };
}
