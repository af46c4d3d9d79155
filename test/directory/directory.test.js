import { pbkdf2Sync } from 'node:crypto';
import { hash as argon2 } from '@node-rs/argon2';
import { hash as bcrypt } from '@node-rs/bcrypt';
import { auditTrailIn, createTrailWriter } from '../../dist/directory/audit-trail.js';
import { needsRehash, storedHashFault } from '../../dist/directory/password-hashes.js';
import { hashPassword, passwordMatches } from '../../dist/directory/passwords.js';
import { openStore } from '../../dist/store/open.js';

const PASSWORD = 'pässword of old';
const SALT = Buffer.alloc(16, 250);
const pbkdf2 = (digest, iterations, bytes = 32) =>
  `$pbkdf2-${digest}$i=${iterations}$${SALT.toString('base64')}$${pbkdf2Sync(PASSWORD, SALT, 10, bytes, digest).toString('base64')}`;

function identityV3({ iterations = 10, saltLength = 16 }) {
  const head = Buffer.from([1, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, saltLength]);
  head.writeUInt32BE(iterations, 5);
  return Buffer.concat([head, SALT, pbkdf2Sync(PASSWORD, SALT, 10, 32, 'sha256')]).toString('base64');
}

describe('a hash from another system', () => {
  test.each([
    ['bcrypt', () => bcrypt(PASSWORD, 4)],
    ["PHP's bcrypt", async () => (await bcrypt(PASSWORD, 4)).replace('$2b$', '$2y$')],
    ['PBKDF2 with SHA-1', () => pbkdf2('sha1', 10)],
    ['PBKDF2 with SHA-512', () => pbkdf2('sha512', 10, 64)],
    ['Identity v3 with SHA-256', () => identityV3({})],
    ['Argon2i', () => argon2(PASSWORD, { algorithm: 1, memoryCost: 64 })],
  ])('in %s takes its password alone, and is due for a new one', async (_, make) => {
    const user = { passwordHash: await make() };
    expect([await passwordMatches(user, PASSWORD), await passwordMatches(user, 'another')]).toEqual([true, false]);
    expect(needsRehash(user.passwordHash)).toBe(true);
  });

  test('is not what we make', async () => {
    expect(needsRehash(await hashPassword(PASSWORD))).toBe(false);
  });

  test.each([
    ['bcrypt at cost 31', `$2b$31$${'a'.repeat(53)}`, /costs too much/],
    ['PBKDF2 at a billion iterations', pbkdf2('sha256', 1e9), /costs too much/],
    ['PBKDF2 with many blocks', pbkdf2('sha1', 1e6, 140), /costs too much/],
    ['Identity at four billion iterations', identityV3({ iterations: 4e9 }), /costs too much/],
    ['Identity whose salt leaves no key', identityV3({ saltLength: 48 }), /not a whole/],
    ['PBKDF2 with a key of one byte', pbkdf2('sha256', 10, 1), /not a whole/],
    ['plain text', PASSWORD, /not a whole/],
  ])('in %s is refused, and matches nothing', async (_, passwordHash, fault) => {
    expect(storedHashFault(passwordHash)).toMatch(fault);
    expect(await passwordMatches({ passwordHash }, PASSWORD)).toBe(false);
  });
});

test('the stored trail pages newest first, bounds a flood of refusals, and forgets on time', async () => {
  let now = Date.UTC(2027, 0, 1);
  const store = await openStore({ kind: 'memory' }, { clock: () => now });
  const lost = [];
  const writer = createTrailWriter(
    store,
    () => now,
    (error) => lost.push(error),
  );
  writer.write({ event: 'change', change: 'user.added', user: 'ada', actor: 'cli:root' });
  writer.write({ event: 'token', result: 'issued', grant: 'password', user: 'ada' });
  for (let count = 0; count < 500; count++) writer.write({ event: 'sign_in', result: 'refused' });
  writer.write({ event: 'sign_in', result: 'ok', user: 'ada' });
  await writer.settled();

  const { list } = auditTrailIn(store);
  const first = await list({ user: 'ada', limit: 1 });
  expect(first.items).toMatchObject([{ result: 'ok' }]);
  expect(await list({ user: 'ada', cursor: first.next })).toEqual({
    items: [expect.objectContaining({ actor: 'cli:root' })],
  });
  expect([(await list({ limit: 200 })).items.length, lost]).toEqual([122, []]);
  now += 30 * 86_400_000;
  expect((await list({})).items).toMatchObject([{ change: 'user.added' }]);
  await store.close();
});
