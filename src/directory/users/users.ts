// The functions that manage users, for the command line, the admin API and import. They fail with a DirectoryError.
import type { Page } from '../management.js';
import { createUserChanges, type UserChanges, type UserParts } from './changes.js';
import { findConflicts, type Conflict, type Names } from './conflicts.js';
import { declaredNames } from './declared.js';
import { createInvitations, type Invitations } from './invitations.js';
import { EVERYONE, newStoredUser, userRecords, type StoredUser } from './records.js';
import { createRoster, type UserQuery } from './roster.js';
import type { ImportedUser, UserView } from './schemas.js';
import { createSignIns, type SignIns } from './sign-ins.js';
import { clearFormerFactors, createUserFactors, type UserFactors } from './user-factors.js';

export type { Conflict } from './conflicts.js';
export { invitationRequestSchema, invitationSchema, validityOf, type Invitation } from './invitations.js';
export type { StoredUser } from './records.js';
export type { UserQuery } from './roster.js';
export { checkNewUser, type Fault } from './rules.js';
export * from './schemas.js';
export { factorsViewSchema } from './user-factors.js';

export interface Users extends UserChanges, SignIns, Invitations, UserFactors {
  get(id: string): Promise<UserView>;
  /** By id, username or email. */
  find(name: string): Promise<UserView>;
  list(query?: UserQuery): Promise<Page<UserView>>;
  /** Against the configuration and the store. Names that repeat within the batch are the caller's to find. */
  findConflicts(batch: readonly Names[]): Promise<Conflict[]>;
  /**
   * Adds users who have passed `checkNewUser` and share no name, in one commit and with no audit event. It adds none,
   * and answers false, if a name or an id is taken.
   */
  addMany(batch: readonly ImportedUser[]): Promise<boolean>;
  /** One stored user, with their hash. */
  stored(id: string): Promise<StoredUser | undefined>;
  /** Every stored user, with their hash, in the order of their ids. */
  all(): AsyncGenerator<StoredUser>;
}

export function createUsers(parts: UserParts): Users {
  const { config, store, clock } = parts;
  const records = userRecords(store);
  const declared = declaredNames(config);
  const roster = createRoster(config, records, declared);
  const signIns = createSignIns(parts, roster);
  const conflictsOf: Users['findConflicts'] = (batch) => findConflicts(records, declared, batch);

  return {
    ...createUserChanges(parts, records, roster, conflictsOf),
    ...signIns,
    ...createUserFactors(parts, records, roster, signIns),
    ...createInvitations(parts, roster),
    get: async (id) => (await roster.locate(id)).view,
    find: (name) => roster.find(name),
    list: (query) => roster.list(query),
    findConflicts: conflictsOf,

    async addMany(batch) {
      const now = clock();
      const users = batch.map((user) => newStoredUser(user, now));
      if (users.some((user) => declared.shadows(user))) return false;
      const givenIds = batch.flatMap(({ id }) => id ?? []);
      await clearFormerFactors(store, records, givenIds);
      return store.commit(users.flatMap((user) => records.creation(user)));
    },

    stored: async (id) => (await records.users.get(id))?.value,

    async *all() {
      for await (const { value } of records.users.all(EVERYONE)) yield value;
    },
  };
}
