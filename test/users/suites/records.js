import { expect, test } from '@jest/globals';
import { checkNewUser } from '../../../dist/directory/users/users.js';
import { outcomesOf, PASSWORD } from '../site.js';

const refusal = (code, field) => ({ code, faults: [{ field, message: expect.any(String) }] });
const nested = (depth) => JSON.parse(`${'['.repeat(depth)}${']'.repeat(depth)}`);

export function recordSuite(site) {
  const add = (username, more) => site.users.add({ username, ...more });

  test('a user gets a random id, and neither view nor audit event holds a secret', async () => {
    const user = await site.add('grace', { email: 'grace@example.com' });
    expect(user).toMatchObject({ id: expect.stringMatching(/^[\da-f-]{36}$/), declared: false, hasPassword: true });
    expect(await site.users.find('GRACE@example.com')).toEqual(user);
    expect(site.events.at(-1)).toEqual({ event: 'change', change: 'user.added', user: user.id });
    expect(JSON.stringify(await site.users.list())).not.toMatch(/argon2|stamp|long password/);
  });

  test.each([
    [{ username: 'ＧＲＡＣＥ' }, 'username'],
    [{ username: 'Grace@Example.com' }, 'username'],
    [{ email: 'GRACE@example.com' }, 'email'],
    [{ username: 'ADA' }, 'username'],
    [{ email: 'Ada@example.com' }, 'email'],
    [{ id: 'USER-1' }, 'id'],
    [{ id: 'Billing' }, 'id'],
    [{ id: 'issuant-admin-docs' }, 'id'],
  ])('%j is taken', async (names, field) => {
    await expect(add('unused', names)).rejects.toMatchObject(refusal('conflict', field));
  });

  test('an invisible character makes no new name', async () => {
    await add('plain');
    await expect(add('plain\u200b')).rejects.toMatchObject(refusal('conflict', 'username'));
    await expect(add('\u00ad')).rejects.toMatchObject(refusal('invalid', 'username'));
  });

  test.each(['client', 'removed client'])("a stored %s's id is taken", async (value) => {
    await site.issuer.store.commit([{ kind: 'subject', id: 'robot', value }]);
    await expect(add('unused', { id: 'Robot' })).rejects.toMatchObject(refusal('conflict', 'id'));
    expect(await site.users.addMany([{ username: 'unused', id: 'Robot' }])).toBe(false);
  });

  test('one of several rivals gets a name or an id', async () => {
    const oneWinner = ['conflict', 'conflict', 'done'];
    expect(await outcomesOf(['Zoë', 'ZOE\u0308', 'zoë'].map((name) => add(name)))).toEqual(oneWinner);
    expect(await outcomesOf(['Id', 'ID', 'id'].map((id, at) => add(`holder${at}`, { id })))).toEqual(oneWinner);
    const rivals = await Promise.all(['r1', 'r2', 'r3'].map((name) => add(name)));
    expect(await outcomesOf(rivals.map(({ id }) => site.users.update(id, { email: 'r@x.org' })))).toEqual(oneWinner);
  });

  test('removal frees the names and never the id', async () => {
    await add('gone', { id: 'gone-1', email: 'gone@example.com' });
    await site.users.remove('gone-1');
    await expect(site.users.get('gone-1')).rejects.toMatchObject({ code: 'not_found' });
    await expect(add('gone', { id: 'gone-1' })).rejects.toMatchObject(refusal('conflict', 'id'));
    expect((await add('gone', { email: 'gone@example.com' })).id).not.toBe('gone-1');
  });

  test('a new address frees the old one and is unverified', async () => {
    const { id } = await add('old@example.com', { email: 'old@example.com', emailVerified: true });
    expect((await site.users.update(id, { username: 'mover', email: 'Old@example.com' })).emailVerified).toBe(true);
    expect((await site.users.update(id, { email: 'new@example.com' })).emailVerified).toBe(false);
    expect(site.events.at(-1).fields).toEqual(['email', 'emailVerified']);
    expect((await add('old@example.com')).id).not.toBe(id);
  });

  test('of two changes to one version the second is stale, and without a version both hold', async () => {
    const { id, version } = await add('busy');
    const both = (changes, precondition) => outcomesOf(changes.map((one) => site.users.update(id, one, precondition)));
    expect(await both([{ name: 'A' }, { name: 'B' }], { version })).toEqual(['done', 'stale']);
    await both([{ name: 'C' }, { roles: ['admin'] }]);
    expect(await site.users.get(id)).toMatchObject({ name: 'C', roles: ['admin'] });
  });

  test('a declared user is read-only', async () => {
    const { update, setPassword, disable, enable, remove } = site.users;
    const changes = [update('bob', {}), setPassword('bob', PASSWORD), disable('bob'), enable('bob'), remove('bob')];
    expect(await outcomesOf(changes)).toEqual(Array(5).fill('read_only'));
  });

  test.each([
    ['🐙🦀🐠🐙🦀🐠🐙', /shorter than 8/],
    ['ab'.repeat(513), /longer than 1024/],
    ['23456789', /sequence/],
    ['abababab', /pattern/],
    ['Issuant1', /name of this service/],
    ['PassWord1', /commonly used/],
    ['Password1!', /commonly used/],
    ['Sunshine-2026?', /commonly used/],
    ['pickyperson1', /username/],
    ['Picky2026!', /email/],
    ['GraceHopper#1', /name of the user/],
    ['zzzzzzzzzzzz', /repeated/],
    ['Picky-Person', /username/],
    ['picky@example.com', /email/],
  ])('password %# is refused', async (password, message) => {
    await expect(add('picky-person', { email: 'picky@example.com', name: 'Grace Hopper', password })).rejects.toThrow(
      message,
    );
  });

  test.each([
    [{ username: ' padded' }, 'username'],
    [{ email: 'nobody' }, 'email'],
    [{ email: '\ud800@example.com' }, 'email'],
    [{ claims: { sub: 'x' } }, 'claims.sub'],
    [{ claims: { big: 'x'.repeat(20_000) } }, 'claims'],
    [{ claims: { deep: nested(5000) } }, 'claims'],
    [{ passwordHash: 'plain text' }, 'passwordHash'],
    [{ stamp: 'chosen' }, 'stamp'],
  ])('bad input %# names its field', async (input, field) => {
    await expect(add('unused', input)).rejects.toMatchObject(refusal('invalid', field));
    expect(checkNewUser({ username: 'unused', ...input }, site.issuer.config)).toMatchObject([{ field }]);
  });

  test('a batch is added whole or not at all, and its conflicts name their holder', async () => {
    const batch = ['Adb', 'ac', 'ad', 'adam'].map((username) => ({ username, id: `id-${username}` }));
    expect(await site.users.addMany([...batch, { username: 'Grace' }])).toBe(false);
    expect(await site.users.addMany([...batch, { username: 'Bob' }])).toBe(false);
    expect(await site.users.addMany(batch)).toBe(true);
    expect(await site.users.findConflicts([{ username: 'free' }, { username: 'AC' }])).toMatchObject([
      { index: 1, field: 'username', holder: 'id-ac' },
    ]);
  });

  test('pages merge declared and stored users in order, by either name', async () => {
    const first = await site.users.list({ prefix: 'AD', limit: 2 });
    const second = await site.users.list({ prefix: 'AD', limit: 2, cursor: first.next });
    const seen = [...first.items, ...second.items].map(({ username, declared }) => `${username} ${declared}`);
    expect(seen).toEqual(['ad false', 'ada true', 'adam false', 'Adb false']);
    expect(second.next).toBeUndefined();
    expect((await site.users.list({ by: 'email', prefix: 'new@' })).items).toMatchObject([{ username: 'mover' }]);
  });
}
