import { claimOf, COLUMNS } from './columns.js';
import type { RowReader } from './row-reader.js';

/** What a row says of a user, before the directory's rules have seen it. */
export interface Draft {
  id?: string;
  username?: string;
  email?: string;
  emailVerified?: boolean;
  name?: string;
  roles: string[];
  claims: Record<string, unknown>;
  disabled: boolean;
  createdAt?: string;
  password?: string;
  passwordHash?: string;
}

/** What another system's export has beyond the columns that all of them share. */
export interface Dialect {
  name: string;
  recognises(row: RowReader): boolean;
  /** For errors: the columns that a field may come from. */
  columns?: Partial<Record<keyof Draft, string[]>>;
  /** Undefined for a row that is no person. */
  complete(draft: Draft, row: RowReader, now: number): Draft | undefined;
}

export const SECOND_FACTOR = 'had a second factor, which is not imported: their password alone will sign them in';

/** Nothing depends on this time, so one in another form is left to the list of what is not imported. */
function creationTime(row: RowReader): string | undefined {
  const text = row.peek('createdat');
  return typeof text === 'string' && /^\d{4}-\d\d-\d\dT[\d:.]+Z$/.test(text) ? row.text(COLUMNS.createdAt) : undefined;
}

export function draftOf(row: RowReader): Draft {
  const fullName = [row.text(COLUMNS.givenName), row.text(COLUMNS.familyName)].filter(Boolean).join(' ');
  const claimCells = row.rest().flatMap(({ column, value }): [string, unknown][] => {
    const claim = claimOf(column);
    return claim === undefined ? [] : [[claim, value]];
  });
  const [disabled, enabled] = [row.flag(COLUMNS.disabled), row.flag(COLUMNS.enabled)];
  return {
    id: row.text(COLUMNS.id),
    username: row.text(COLUMNS.username),
    email: row.text(COLUMNS.email),
    emailVerified: row.flag(COLUMNS.emailVerified),
    name: row.text(COLUMNS.name) ?? (fullName || undefined),
    roles: row.list(COLUMNS.roles),
    claims: { ...row.object(COLUMNS.claims), ...Object.fromEntries(claimCells) },
    // An `enabled` that is there and empty does not say yes.
    disabled: disabled === true || (row.has(...COLUMNS.enabled) && enabled !== true),
    createdAt: creationTime(row),
    password: row.text(COLUMNS.password),
    passwordHash: row.text(COLUMNS.passwordHash),
  };
}
