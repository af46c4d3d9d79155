import { writeFileSync } from 'node:fs';
import { verifyStoredHash } from '../../dist/directory/password-hashes.js';
import { createDesk, fileOf, imported, refusal } from './desk.js';

const many = (count) => `username\n${Array.from({ length: count }, (_, index) => `user${index}\n`).join('')}`;

describe('an import', () => {
  test('writes nobody if the last row repeats the first', async () => {
    expect(await refusal(`${many(900)}USER0`)).toMatch(/^row 902, column username: is also in row 2/);
  });

  test('shows 50 errors, and counts the rest', async () => {
    const lines = (await refusal(`email\n${'no address\n'.repeat(40)}`)).split('\n');
    expect(lines).toHaveLength(51);
    expect(lines.at(-1)).toMatch(/has 79 errors, of which 50 are shown/);
  });

  test.each([
    ['id,username\n2,ONE', /column username: is another user's/],
    ['id,username\n1,other', /column id: belongs to another user/],
    ['username,email\none,other@example.com', /column username: is another user's/],
    ['username\nDeclared', /is taken in the configuration/],
  ])('does not take %j for someone who is there', async (content, cause) => {
    const desk = createDesk();
    await desk.import('id,username,email\n1,one,one@example.com');
    expect(await refusal(content, desk)).toMatch(cause);
  });

  test('neither overwrites a user nor brings back a removed one', async () => {
    const desk = createDesk();
    await desk.import('id,username,roles\n1,one,reader');
    expect(await desk.import('id,username,roles\n1,one,admin')).toMatchObject({ imported: 0, skipped: 1 });
    expect(await desk.all()).toMatchObject([{ roles: ['reader'] }]);
    await desk.users.remove('1');
    expect(await refusal('id,username\n1,one', desk)).toMatch(/removed user/);
  });

  test('only counts in a dry run', async () => {
    expect(await imported(many(3), { dryRun: true })).toMatchObject({ imported: 3, users: [] });
  });

  test('hashes a password exactly as it stands', async () => {
    const { users } = await imported('username,password\none, spaces count here ');
    expect(users[0].passwordHash).toMatch(/^\$argon2id\$/);
    expect(await verifyStoredHash(users[0].passwordHash, ' spaces count here ')).toBe(true);
  });

  test('finishes after an interruption, though the rows have no id', async () => {
    const desk = createDesk();
    const interruption = new AbortController();
    const onProgress = (phase) => phase === 'Writing' && interruption.abort();
    await expect(desk.import(many(1050), { onProgress, signal: interruption.signal })).rejects.toThrow(
      /so far: 1,?000/,
    );
    expect(await desk.import(many(1050))).toMatchObject({ imported: 50, skipped: 1000 });
    expect(await desk.all()).toHaveLength(1050);
    expect(desk.events).toEqual([1000, 50].map((count) => ({ event: 'change', change: 'user.imported', count })));
  });

  test('twice at once adds each user once', async () => {
    const desk = createDesk();
    const [one, other] = await Promise.all([desk.import(many(250)), desk.import(many(250))]);
    expect(one.imported + other.imported).toBe(250);
    expect(await desk.all()).toHaveLength(250);
  });

  test('writes nothing that changed after the check', async () => {
    const [desk, file] = [createDesk(), fileOf('username\none')];
    const onWarning = () => writeFileSync(file, 'username\ntwo');
    await expect(desk.importFile(file, { onWarning })).rejects.toMatchObject({ code: 'import_changed' });
    expect(await desk.all()).toEqual([]);
  });
});
