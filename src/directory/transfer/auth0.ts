import { SECOND_FACTOR, type Dialect } from './draft.js';
import type { RowReader } from './row-reader.js';
import { isObject } from './row.js';

const BOOKKEEPING = ['tenant', 'connection', 'passwordsetdate', 'tmpisunique', 'version', 'identities'];
const ACTIVITY = ['updatedat', 'lastlogin', 'lastip', 'loginscount'];

const textOf = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);

/** The export of hashes has the id without its prefix: `alt_id` if the tenant chose one, else the database's own. */
function databaseId(row: RowReader): string | undefined {
  const objectId = row.value(['_id']);
  const id = row.text(['altid']) ?? textOf(isObject(objectId) ? objectId.$oid : undefined);
  return id === undefined || id.startsWith('auth0|') ? id : `auth0|${id}`;
}

export const auth0: Dialect = {
  name: 'Auth0',
  recognises: (row) =>
    isObject(row.peek('_id')) ||
    row.has('identities', 'appmetadata', 'custompasswordhash') ||
    textOf(row.peek('userid'))?.includes('|') === true,
  columns: { id: ['altid', '_id'] },
  complete(draft, row) {
    row.ignore([...BOOKKEEPING, ...ACTIVITY]);
    if (row.list(['multifactor']).length > 0 || row.objects(['mfafactors']).length > 0) row.warnings.add(SECOND_FACTOR);
    if (row.value(['custompasswordhash']) !== undefined) {
      row.fault(['custompasswordhash'], 'cannot be read. Give the hash as one string, in password_hash.');
    }
    const identifiers = row.objects(['identifiers']);
    const [login, address] = ['username', 'email'].map((kind) => identifiers.find(({ type }) => type === kind));
    const ownId = databaseId(row);
    const id = draft.id ?? ownId;
    const email = draft.email ?? textOf(address?.value);
    return {
      ...draft,
      id,
      email,
      emailVerified: draft.emailVerified ?? address?.verified === true,
      // Someone who came through a social connection may have neither name.
      username: draft.username ?? textOf(login?.value) ?? email ?? id,
    };
  },
};
