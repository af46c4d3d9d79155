import type { StoredUser } from '../users/users.js';
import { toCell } from './cells.js';

export type ExportFormat = 'csv' | 'jsonl';

const FIELDS = [
  'id',
  'username',
  'email',
  'emailVerified',
  'name',
  'roles',
  'claims',
  'disabled',
  'createdAt',
] as const;

type Field = (typeof FIELDS)[number] | 'passwordHash';
type Exported = Pick<StoredUser, Field>;

/** Plain names read best with a semicolon between them. Any other list needs JSON to come back whole. */
function rolesCell(roles: string[]): string {
  return roles.every((role) => /^[\w.:/-]+$/.test(role)) ? roles.join(';') : JSON.stringify(roles);
}

function cellOf(user: Exported, field: Field): string {
  if (field === 'roles') return rolesCell(user.roles);
  if (field === 'claims') return Object.keys(user.claims).length > 0 ? JSON.stringify(user.claims) : '';
  return String(user[field] ?? '');
}

/** The text of an export, a user at a time. */
export async function* exportUsers(
  users: AsyncIterable<Exported>,
  { format, withHashes }: { format: ExportFormat; withHashes: boolean },
): AsyncGenerator<string> {
  const fields: Field[] = withHashes ? [...FIELDS, 'passwordHash'] : [...FIELDS];
  if (format === 'jsonl') {
    for await (const user of users) {
      yield `${JSON.stringify(Object.fromEntries(fields.map((field) => [field, user[field]])))}\n`;
    }
    return;
  }
  const { stringify } = await import('csv-stringify/sync');
  // A spreadsheet set to another separator would start a cell, perhaps a formula, after an unquoted one.
  const line = (cells: string[]): string => stringify([cells], { record_delimiter: '\r\n', quoted_match: /[;\t\r\n]/ });
  // Without the byte-order mark, Excel reads the file in the local code page.
  yield `\uFEFF${line(fields)}`;
  for await (const user of users) yield line(fields.map((field) => toCell(cellOf(user, field))));
}
