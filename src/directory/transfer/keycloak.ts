import { PROTOCOL_CLAIMS } from '../../config/reserved.js';
import { COLUMNS } from './columns.js';
import { SECOND_FACTOR, type Dialect, type Draft } from './draft.js';
import type { RowReader } from './row-reader.js';
import { isObject, parsedJson } from './row.js';

type Fields = Record<string, unknown>;

const BOOKKEEPING = ['createdtimestamp', 'disableablecredentialtypes', 'notbefore', 'totp', 'access'];
const BUILT_IN_ROLE = /^(default-roles-.*|offline_access|uma_authorization)$/;

const PBKDF2_DIGESTS = new Map([
  ['pbkdf2', 'sha1'],
  ['pbkdf2-sha256', 'sha256'],
  ['pbkdf2-sha512', 'sha512'],
]);

function fieldsOf(value: unknown): Fields {
  const fields = typeof value === 'string' ? parsedJson(value) : value;
  return isObject(fields) ? fields : {};
}

/** Keycloak keeps each parameter and attribute as a list. */
const single = (value: unknown): unknown => (Array.isArray(value) && value.length === 1 ? value[0] : value);

function word(value: unknown): string {
  const item = single(value);
  return typeof item === 'string' || typeof item === 'number' ? String(item) : '';
}

/** The credential as a PHC string. Exports from before Keycloak 8 have its parts on the credential itself. */
function hashOf(credential: Fields): string | undefined {
  const secret = fieldsOf(credential.secretData ?? { value: credential.hashedSaltedValue, salt: credential.salt });
  const data = fieldsOf(credential.credentialData ?? credential);
  const [algorithm, iterations] = [word(data.algorithm), word(data.hashIterations)];
  const saltAndHash = [secret.salt, secret.value].map((part) => word(part).replaceAll('=', '')).join('$');
  const digest = PBKDF2_DIGESTS.get(algorithm);
  if (digest) return `$pbkdf2-${digest}$i=${iterations}$${saltAndHash}`;
  if (algorithm === 'bcrypt') return word(secret.value);
  if (algorithm !== 'argon2') return undefined;
  const { type, version, memory, parallelism } = fieldsOf(data.additionalParameters);
  const costs = `m=${word(memory)},t=${iterations},p=${word(parallelism)}`;
  return `$argon2${word(type)}$v=${word(version) === '1.0' ? 16 : 19}$${costs}$${saltAndHash}`;
}

function passwordOf(row: RowReader): Pick<Draft, 'password' | 'passwordHash'> {
  const credentials = row.objects(['credentials']);
  if (row.flag(['totp']) || credentials.some(({ type }) => /^([th]?otp|webauthn)$/.test(word(type)))) {
    row.warnings.add(SECOND_FACTOR);
  }
  const credential = credentials.find(({ type }) => type === 'password');
  if (row.list(['requiredactions']).length > 0 || credential?.temporary === true) {
    row.warnings.add('had a required action, such as changing their password, which is not imported');
  }
  if (!credential) return {};
  if (typeof credential.value === 'string') return { password: credential.value };
  const unknown = 'has a password whose algorithm is none of pbkdf2, pbkdf2-sha256, pbkdf2-sha512, argon2 and bcrypt.';
  return { passwordHash: hashOf(credential) ?? row.fault(['credentials'], unknown) };
}

function claimsOf(row: RowReader): Fields {
  const attributes = Object.entries(row.object(['attributes']));
  const kept = attributes.filter(([name]) => !PROTOCOL_CLAIMS.has(name));
  if (kept.length > 0) row.warnings.add('had attributes, which become claims in their tokens');
  if (kept.length < attributes.length) row.warnings.add('had an attribute with a reserved name, which is not imported');
  return Object.fromEntries(kept.map(([name, values]) => [name, single(values)]));
}

export const keycloak: Dialect = {
  name: 'Keycloak',
  recognises: (row) => row.has('credentials', 'realmroles', 'createdtimestamp', 'serviceaccountclientid', 'attributes'),
  columns: { password: ['credentials'], passwordHash: ['credentials'], roles: ['realmroles'], claims: ['attributes'] },
  complete(draft, row) {
    if (row.text(['serviceaccountclientid']) !== undefined) return undefined;
    row.ignore(BOOKKEEPING);
    if (row.list(['groups']).length > 0) row.warnings.add('had groups, whose roles are not imported');
    if (Object.keys(row.object(['clientroles'])).length > 0)
      row.warnings.add('had client roles, which are not imported');
    return {
      ...draft,
      ...passwordOf(row),
      roles: [...draft.roles, ...row.list(['realmroles']).filter((role) => !BUILT_IN_ROLE.test(role))],
      claims: { ...claimsOf(row), ...draft.claims },
      // Keycloak too keeps out a user who has credentials and no `enabled`.
      disabled: draft.disabled || (row.has('credentials') && !row.has(...COLUMNS.enabled)),
    };
  },
};
