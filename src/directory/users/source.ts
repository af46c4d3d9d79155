// Users as sign-in sees them. Nothing is cached, so a change holds on every node at once.
import type { Config, User } from '../../config/model.js';
import type { Entry } from '../../store/store.js';
import type { Limits } from '../limits.js';
import { needsRehash } from '../password-hashes.js';
import { hashPassword } from '../passwords.js';
import { declaredNames } from './declared.js';
import { userRecords, type StoredUser } from './records.js';

/** Declared users come first, and never cost a visit to the store. A shadowed user is absent. */
export interface UserSource {
  byId(id: string): Promise<User | undefined>;
  byLogin(folded: string): Promise<User | undefined>;
  /** Replaces a stored hash of another kind or cost, given the password that it has just matched. It never fails. */
  rehash(user: User, password: string): Promise<void>;
}

export function createUserSource(config: Config, limits: Limits): UserSource {
  const records = userRecords(limits.store);
  const declared = declaredNames(config);
  const unshadowed = (entry: Entry<StoredUser> | undefined): User | undefined =>
    entry && !declared.shadows(entry.value) ? entry.value : undefined;

  return {
    byId: async (id) => config.users.get(id) ?? unshadowed(await records.users.get(id)),
    byLogin: async (folded) => declared.byLogin(folded) ?? unshadowed(await records.byLogin(folded)),

    async rehash({ id, passwordHash: old }, password) {
      if (old === undefined || config.users.has(id) || !needsRehash(old)) return;
      try {
        const passwordHash = await limits.hashing(() => hashPassword(password));
        await records.users.update(id, (user) =>
          user.passwordHash === old ? { value: { ...user, passwordHash } } : undefined,
        );
      } catch {
        // The old hash still works, and the next sign-in tries again.
      }
    },
  };
}
