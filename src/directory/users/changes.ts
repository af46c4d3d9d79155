import { isDeepStrictEqual } from 'node:util';
import { distinct } from '../../config/fields.js';
import { foldLoginName } from '../../config/login-name.js';
import { consentsIn } from '../consents.js';
import { forgetFactors } from '../factors/reset.js';
import type { Limits } from '../limits.js';
import { DirectoryError, type ManagementParts, type Precondition } from '../management.js';
import { hashPassword } from '../passwords.js';
import type { Conflict, Names } from './conflicts.js';
import { newPasswordFault, type PasswordOwner } from './password-policy.js';
import { LOGIN_FIELDS, newStoredUser, untilCommitted, type StoredUser, type UserRecords } from './records.js';
import type { Roster } from './roster.js';
import { parse, refusal, userFaults, type Fault } from './rules.js';
import { newPasswordSchema, newUserSchema, userChangeSchema, type UserChange, type UserView } from './schemas.js';
import { newStamp } from './stamps.js';
import { clearFormerFactors } from './user-factors.js';

/** A server passes its queue for Argon2id work. */
export type UserParts = ManagementParts & Partial<Pick<Limits, 'hashing'>>;

/** An `input` is checked here, against `newUserSchema` or `userChangeSchema`. */
export interface UserChanges {
  add(input: unknown): Promise<UserView>;
  update(id: string, input: unknown, precondition?: Precondition): Promise<UserView>;
  /** A caller who gives the new `stamp` can tell this write from any later one. */
  setPassword(id: string, password: string, precondition?: Precondition, stamp?: string): Promise<UserView>;
  disable(id: string, precondition?: Precondition): Promise<UserView>;
  enable(id: string, precondition?: Precondition): Promise<UserView>;
  remove(id: string, precondition?: Precondition): Promise<void>;
}

type Revise = (user: StoredUser) => StoredUser | undefined | Promise<StoredUser>;

function refuse(code: 'invalid' | 'conflict', faults: Fault[]): void {
  const plain = faults.map(({ field, message }) => ({ field, message }));
  if (plain.length > 0) throw refusal(code, plain);
}

function withChange(user: StoredUser, change: UserChange): StoredUser {
  const { username = user.username, email = user.email, name = user.name, claims = user.claims } = change;
  const isSameAddress = foldLoginName(email ?? '') === foldLoginName(user.email ?? '');
  const emailVerified = change.emailVerified ?? (isSameAddress && user.emailVerified);
  const roles = distinct(change.roles ?? user.roles);
  return { ...user, username, email: email ?? undefined, emailVerified, name: name ?? undefined, roles, claims };
}

export function createUserChanges(
  { config, store, clock, audit, hashing = (task) => task() }: UserParts,
  records: UserRecords,
  roster: Roster,
  findConflicts: (batch: Names[]) => Promise<Conflict[]>,
): UserChanges {
  const viewOf = async (id: string): Promise<UserView> => (await roster.locate(id)).view;

  async function acceptedHash(password: string, user: PasswordOwner): Promise<string> {
    const message = await newPasswordFault(password, user, config);
    if (message) throw refusal('invalid', [{ field: 'password', message }]);
    return hashing(() => hashPassword(password));
  }

  /** Reads, revises and commits until no other writer comes between. */
  async function rewrite(id: string, precondition: Precondition | undefined, revise: Revise): Promise<void> {
    await untilCommitted(async () => {
      const { entry } = await roster.locate(id, precondition);
      if (!entry)
        throw new DirectoryError('read_only', 'This user is declared in the configuration. Change them there.');
      return store.commit(records.replacement(entry, await revise(entry.value)));
    });
  }

  async function change(
    id: string,
    what: string,
    precondition: Precondition | undefined,
    revise: Revise,
  ): Promise<UserView> {
    await rewrite(id, precondition, revise);
    audit({ event: 'change', change: `user.${what}`, user: id });
    return viewOf(id);
  }

  async function create(user: StoredUser): Promise<void> {
    await untilCommitted(async () => {
      refuse('conflict', await findConflicts([user]));
      await clearFormerFactors(store, records, [user.id]);
      return store.commit(records.creation(user));
    });
  }

  return {
    async add(input) {
      const { password, ...given } = parse(newUserSchema, input);
      refuse('invalid', userFaults({ ...given, password }, config));
      const passwordHash = password === undefined ? given.passwordHash : await acceptedHash(password, given);
      const user = newStoredUser({ ...given, passwordHash }, clock());
      await create(user);
      // The id may once have been a declared user's, of which the store knows only what they left.
      if (given.id !== undefined) await consentsIn(store).forgetUser(user.id);
      audit({ event: 'change', change: 'user.added', user: user.id });
      return viewOf(user.id);
    },

    async update(id, input, precondition) {
      const wanted = parse(userChangeSchema, input);
      let fields: string[] = [];
      await rewrite(id, precondition, async (user) => {
        const next = withChange(user, wanted);
        refuse('invalid', userFaults({ username: next.username, email: next.email, claims: wanted.claims }, config));
        const changed = userChangeSchema
          .keyof()
          .options.filter((field) => !isDeepStrictEqual(user[field], next[field]));
        const renamed = LOGIN_FIELDS.filter((field) => changed.includes(field));
        const conflicts = await findConflicts([Object.fromEntries(renamed.map((field) => [field, next[field]]))]);
        const withOthers = conflicts.filter(({ holder }) => holder !== id);
        refuse('conflict', withOthers);
        fields = changed;
        return next;
      });
      audit({ event: 'change', change: 'user.updated', user: id, fields });
      return viewOf(id);
    },

    setPassword: (id, password, precondition, stamp = newStamp()) =>
      change(id, 'password_set', precondition, async (user) => ({
        ...user,
        passwordHash: await acceptedHash(parse(newPasswordSchema, { password }).password, user),
        stamp,
      })),

    disable: (id, precondition) =>
      change(id, 'disabled', precondition, (user) => ({ ...user, disabled: true, stamp: newStamp() })),

    enable: (id, precondition) => change(id, 'enabled', precondition, (user) => ({ ...user, disabled: false })),

    async remove(id, precondition) {
      await rewrite(id, precondition, () => undefined);
      audit({ event: 'change', change: 'user.removed', user: id });
      // Sessions and grants count no longer, and expire. Factors and consents would stay.
      await forgetFactors(store, id);
      await consentsIn(store).forgetUser(id);
    },
  };
}
