import { pbkdf2Sync } from 'node:crypto';
import { hashRaw } from '@node-rs/argon2';
import { verifyStoredHash } from '../../dist/directory/password-hashes.js';
import { createDesk, HASH, imported, jsonLines, refusal } from './desk.js';

const PASSWORD = 'carried over';
const SALT = Buffer.alloc(16, 251);

describe('AspNetUsers', () => {
  const HEADER = 'Id,UserName,EmailConfirmed,PasswordHash,TwoFactorEnabled,LockoutEnd,LockoutEnabled,Roles';
  const V2 = Buffer.concat([Buffer.of(0), SALT, pbkdf2Sync(PASSWORD, SALT, 1000, 32, 'sha1')]).toString('base64');
  const dump = (end, enabled = 1) => `${HEADER}\nA-1,one,1,${V2},1,${end},${enabled},"Admin,Sales"`;

  test('keeps the id, hash and roles, and warns of a second factor', async () => {
    const { users, warnings, recognised } = await imported(dump('NULL'));
    expect(users).toMatchObject([{ id: 'A-1', emailVerified: true, passwordHash: V2, roles: ['Admin', 'Sales'] }]);
    expect(recognised).toEqual(['ASP.NET Identity']);
    expect(warnings).toEqual([expect.stringMatching(/^1 user had a second factor.*row 2/)]);
  });

  test.each([
    ['9999-12-31 23:59:59.9999999 +00:00', 1, true],
    ['31.12.2099 00:00', 1, true],
    ['infinity', 1, true],
    ['2030-01-01 00:05:00 +00:00', 1, false],
    ['9999-12-31', 0, false],
  ])('a lockout until %s, enabled %d, disables: %s', async (end, enabled, disabled) => {
    expect((await imported(dump(end, enabled))).users[0].disabled).toBe(disabled);
  });

  test.each(['59:59.9', '01/06/2030'])('a lockout until %s is not guessed at', async (end) => {
    expect(await refusal(dump(end))).toMatch(/row 2, column LockoutEnd: is not a date/);
  });
});

describe('a Keycloak realm', () => {
  const realm = (...users) => JSON.stringify({ realm: 'shop', clients: [{ clientId: 'x' }], users }, null, 1);
  const credential = (key, data) => ({
    type: 'password',
    secretData: JSON.stringify({ value: key.toString('base64'), salt: SALT.toString('base64') }),
    credentialData: JSON.stringify({ hashIterations: 2, ...data }),
  });
  const additionalParameters = { memory: ['64'], type: ['id'], version: ['1.3'], parallelism: ['1'] };

  test.each([
    ['pbkdf2', () => pbkdf2Sync(PASSWORD, SALT, 2, 64, 'sha1')],
    ['pbkdf2-sha256', () => pbkdf2Sync(PASSWORD, SALT, 2, 32, 'sha256')],
    ['pbkdf2-sha512', () => pbkdf2Sync(PASSWORD, SALT, 2, 64, 'sha512')],
    ['argon2', () => hashRaw(PASSWORD, { salt: SALT, memoryCost: 64, timeCost: 2, parallelism: 1 })],
  ])('a %s credential still verifies', async (algorithm, derive) => {
    const credentials = [credential(await derive(), { algorithm, additionalParameters })];
    const { users } = await imported(realm({ username: 'one', enabled: true, credentials }));
    expect(await verifyStoredHash(users[0].passwordHash, PASSWORD)).toBe(true);
  });

  test('gives roles, attributes and the disabled, and no service account', async () => {
    const realmRoles = ['default-roles-shop', 'admin'];
    const { users } = await imported(
      realm(
        { id: '1', username: 'one', enabled: true, realmRoles, attributes: { team: ['a'], sites: ['b', 'c'] } },
        { id: '2', username: 'two', enabled: false, firstName: 'User', lastName: 'Two' },
        { id: '3', username: 'three', credentials: [] },
        { id: '4', username: 'service-account-x', enabled: true, serviceAccountClientId: 'x' },
      ),
    );
    expect(users).toMatchObject([
      { roles: ['admin'], claims: { team: 'a', sites: ['b', 'c'] }, disabled: false },
      { name: 'User Two', disabled: true },
      { disabled: true },
    ]);
  });

  test('an unknown algorithm is an error', async () => {
    const credentials = [credential(SALT, { algorithm: 'md5' })];
    expect(await refusal(realm({ username: 'one', credentials }))).toMatch(/user 1, field credentials: has a password/);
  });
});

describe('Auth0', () => {
  const HASHES = jsonLines([
    { _id: { $oid: 'a1' }, email: 'one@example.com', passwordHash: HASH },
    { _id: { $oid: 'a2' }, alt_id: 'own', identifiers: [{ type: 'email', value: 'two@example.com', verified: true }] },
  ]);

  test('the export of hashes gives ids their prefix', async () => {
    expect((await imported(HASHES)).users).toMatchObject([
      { id: 'auth0|a1', username: 'one@example.com', passwordHash: HASH },
      { id: 'auth0|own', email: 'two@example.com', emailVerified: true },
    ]);
  });

  test.each([
    jsonLines([{ user_id: 'auth0|a1', email: 'one@example.com', blocked: true }]),
    `user_id,email,blocked\n"'auth0|a1","'one@example.com",true`,
  ])('a user who is blocked in the bulk export is disabled, or warned of: %s', async (bulk) => {
    expect((await imported(bulk)).users).toMatchObject([{ id: 'auth0|a1', email: 'one@example.com', disabled: true }]);
    const desk = createDesk();
    await desk.import(HASHES);
    expect((await desk.import(bulk)).warnings).toEqual([expect.stringMatching(/^1 user will stay enabled/)]);
  });
});

test('an `enabled` that is empty does not let the user in', async () => {
  const { users } = await imported('username,enabled\none,NULL\n');
  expect(users).toMatchObject([{ disabled: true }]);
});
