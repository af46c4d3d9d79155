// Declared and stored users, read as one list.
import { foldLoginName } from '../../config/login-name.js';
import type { Config, User } from '../../config/model.js';
import type { Entry } from '../../store/store.js';
import { digest } from '../digest.js';
import { DirectoryError, pageOf, pageSize, positionOf } from '../management.js';
import type { Page, PageQuery, Precondition } from '../management.js';
import type { DeclaredNames } from './declared.js';
import type { LoginField, StoredUser, UserRecords } from './records.js';
import type { UserView } from './schemas.js';

export interface UserQuery extends PageQuery {
  /** What the list is sorted by and `prefix` applies to. Default: username. By email, it omits those without one. */
  by?: LoginField;
}

export interface Found {
  user: User;
  view: UserView;
  /** Absent for a declared user. */
  entry?: Entry<StoredUser>;
}

export interface Roster {
  locate(id: string, precondition?: Precondition): Promise<Found>;
  find(name: string): Promise<UserView>;
  list(query?: UserQuery): Promise<Page<UserView>>;
}

type Row = { key: string; item: UserView };

// The order of the store.
const compare = (one: string, other: string): number => Buffer.compare(Buffer.from(one), Buffer.from(other));

function shownOf(user: User): Omit<UserView, 'declared' | 'shadowed' | 'version'> {
  const { id, username, email, emailVerified, name, roles, claims, disabled } = user;
  const hasPassword = (user.password ?? user.passwordHash) !== undefined;
  return { id, username, email, emailVerified, name, roles, claims, disabled, hasPassword };
}

function declaredView(user: User): UserView {
  const shown = shownOf(user);
  return { ...shown, declared: true, shadowed: false, version: digest(JSON.stringify(shown)) };
}

export function createRoster(config: Config, records: UserRecords, declared: DeclaredNames): Roster {
  function storedView({ value, version }: Entry<StoredUser>): UserView {
    const { createdAt } = value;
    return { ...shownOf(value), declared: false, shadowed: declared.shadows(value), createdAt, version };
  }

  async function either(user: User | undefined, read: () => Promise<Found['entry']>): Promise<Found | undefined> {
    if (user) return { user, view: declaredView(user) };
    const entry = await read();
    return entry && { user: entry.value, view: storedView(entry), entry };
  }

  const byId = (id: string): Promise<Found | undefined> => either(config.users.get(id), () => records.users.get(id));

  function declaredRows(by: LoginField, prefix: string, position = ''): Row[] {
    return [...config.users.values()].flatMap((user) => {
      // A shadowed user may have the same name, so this key ends in a mark that no name holds, and sorts just after.
      const key = user[by] && `${foldLoginName(user[by])}\0`;
      return key?.startsWith(prefix) && compare(key, position) > 0 ? [{ key, item: declaredView(user) }] : [];
    });
  }

  async function storedRows(by: LoginField, prefix: string, limit: number, after?: string): Promise<Row[]> {
    const logins = await records.logins.list(by, { prefix, limit, after });
    const entries = await Promise.all(logins.map(({ value }) => records.users.get(value)));
    const rows = logins.flatMap(({ id }, at) => (entries[at] ? [{ key: id, item: storedView(entries[at]) }] : []));
    if (logins.length < limit || rows.length === limit) return rows;
    // Some were removed between the two reads, and a short page would pass for the last.
    return [...rows, ...(await storedRows(by, prefix, limit - rows.length, logins.at(-1)?.id))];
  }

  return {
    async locate(id, { version } = {}) {
      const found = await byId(id);
      if (!found) throw new DirectoryError('not_found', 'No user has that id.');
      if (version === undefined || version === found.view.version) return found;
      throw new DirectoryError('stale', 'The user has changed since that version. Read them again.');
    },

    async find(name) {
      const folded = foldLoginName(name);
      const withId = await byId(name);
      const withLogin = await either(declared.byLogin(folded), () => records.byLogin(folded));
      const found = withId ?? withLogin;
      if (!found) throw new DirectoryError('not_found', 'No user has that id, username or email.');
      if (!withLogin || withLogin.user.id === found.user.id) return found.view;
      throw new DirectoryError('conflict', "That is one user's id and another's sign-in name. Give an id, with --id.");
    },

    async list(query = {}) {
      const { by = 'username' } = query;
      const [size, position, prefix] = [pageSize(query), positionOf(query), foldLoginName(query.prefix ?? '')];
      const rows = [...declaredRows(by, prefix, position), ...(await storedRows(by, prefix, size + 1, position))];
      rows.sort((one, other) => compare(one.key, other.key));
      return pageOf(rows, size);
    },
  };
}
