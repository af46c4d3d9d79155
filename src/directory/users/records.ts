// A stored user is one record, and a claim on each of their names. Claims are made if absent, in the user's own commit.
import { randomUUID } from 'node:crypto';
import { foldLoginName } from '../../config/login-name.js';
import type { User } from '../../config/model.js';
import { resolveUser } from '../../config/users.js';
import { collection, type Collection } from '../../store/collection.js';
import { StoreUnavailableError, type Change, type Entry, type Store } from '../../store/store.js';
import { linkRecords, linkStateOf, type StoredLink } from './link-records.js';
import type { ImportedUser } from './schemas.js';
import { newStamp } from './stamps.js';

export interface StoredUser extends Omit<User, 'password'> {
  /** Sessions and grants keep it, and end when it changes. */
  stamp: string;
  /** ISO 8601. */
  createdAt: string;
}

const ATTEMPTS = 50;

export const EVERYONE = 'all';
export const LOGIN_FIELDS = ['username', 'email'] as const;
export type LoginField = (typeof LOGIN_FIELDS)[number];

export interface UserRecords {
  users: Collection<StoredUser>;
  /** From a folded username or email to the user's id. Its lookups are `username` and `email`. */
  logins: Collection<string>;
  /** The folded ids of users and stored clients. A user's stays for ever, so that no `sub` is given out twice. */
  subjects: Collection<'user' | 'client'>;
  byLogin(folded: string): Promise<Entry<StoredUser> | undefined>;
  creation(user: StoredUser): Change[];
  /** Without `next`, the removal. A new stamp or address ends the user's links, of which `used` must still be there. */
  replacement(seen: Entry<StoredUser>, next: StoredUser | undefined, used?: Entry<StoredLink>): Change[];
}

/** Repeats `attempt` while it answers false, which says that another writer came between its read and its commit. */
export async function untilCommitted<T>(attempt: () => Promise<T | false>): Promise<T> {
  for (let count = 0; count < ATTEMPTS; count++) {
    const outcome = await attempt();
    if (outcome !== false) return outcome;
  }
  throw new StoreUnavailableError('Too many writers are changing this user. Try again.');
}

export function newStoredUser(
  { username, id = randomUUID(), createdAt, ...rest }: ImportedUser,
  now: number,
): StoredUser {
  const user = resolveUser(username, { id, ...rest });
  return { ...user, stamp: newStamp(), createdAt: createdAt ?? new Date(now).toISOString() };
}

/** One name may be both the username and the email. */
function loginsOf(user: StoredUser | undefined): Map<string, LoginField[]> {
  const names = new Map<string, LoginField[]>();
  for (const field of LOGIN_FIELDS) {
    const folded = user?.[field] && foldLoginName(user[field]);
    if (folded) names.set(folded, [...(names.get(folded) ?? []), field]);
  }
  return names;
}

export function userRecords(store: Store): UserRecords {
  const users = collection<StoredUser>(store, 'user');
  const logins = collection<string>(store, 'login');
  const subjects = collection<'user' | 'client'>(store, 'subject');
  const links = linkRecords(store);

  // A name that the user holds already needs no expectation: the version of their record guards it.
  function writes(id: string, seen: Entry<StoredUser> | undefined, next: StoredUser | undefined): Change[] {
    const [held, wanted] = [loginsOf(seen?.value), loginsOf(next)];
    return [
      users.change(id, next, { lookups: [EVERYONE], expect: seen?.version ?? null }),
      ...[...wanted].map(([name, lookups]) =>
        logins.change(name, id, { lookups, expect: held.has(name) ? undefined : null }),
      ),
      ...[...held.keys()].filter((name) => !wanted.has(name)).map((name) => logins.change(name, undefined)),
    ];
  }

  return {
    users,
    logins,
    subjects,
    async byLogin(folded) {
      const login = await logins.get(folded);
      const user = login && (await users.get(login.value));
      // They may have given the name up between the two reads.
      return user && loginsOf(user.value).has(folded) ? user : undefined;
    },
    creation: (user) => [
      subjects.change(foldLoginName(user.id), 'user', { expect: null }),
      ...writes(user.id, undefined, user),
    ],
    replacement(seen, next, used) {
      const keepsLinks = next && linkStateOf(next) === linkStateOf(seen.value);
      return [...writes(seen.id, seen, next), ...(keepsLinks ? [] : links.removal(seen.id, used))];
    },
  };
}
