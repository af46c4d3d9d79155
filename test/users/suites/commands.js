import { expect, test } from '@jest/globals';
import { declarations } from '../../protocol/declarations.js';
import { runUserCommand } from '../command.js';
import { PASSWORD } from '../site.js';

export function commandSuite(site) {
  const user = (args, input) => runUserCommand(site.issuer, declarations(), args, input);
  const json = async (line, input) => JSON.parse((await user(['-o', 'json', ...line.split(' ')], input)).stdout);

  test('a user is added, changed, signed out and removed beside a running server', async () => {
    const { id } = await json(
      'add kim --email k@x.org --role a --role b --claim n:=1 --password-stdin',
      `${PASSWORD}\r\n`,
    );
    const signedIn = await site.signIn('kim');
    const updated = await json('update K@x.org --role c --remove-role a --claim m=2 --no-email');
    expect([updated.roles, updated.claims, updated.email]).toEqual([['b', 'c'], { n: 1, m: '2' }, undefined]);
    const { grants } = await json('grants kim');
    expect(await json(`grants kim --end=${grants[0].id}`)).toEqual({ ended: 1 });
    expect((await user(['sessions', 'kim'])).stdout).toMatch(/^ID .*\n.* shop\n$/);
    expect(await json('sessions kim --end')).toEqual({ ended: 1 });
    expect(await signedIn.silently()).toBe('login_required');
    expect([(await json('disable kim')).disabled, (await json('enable kim')).disabled]).toEqual([true, false]);
    await json('set-password kim --password-stdin', 'a second long password');
    expect((await site.signIn('kim', { password: 'a second long password' })).sub).toBe(id);
    expect(await json('remove kim')).toEqual({ removed: id });
  });

  test('names are printed as inert text', async () => {
    const added = await user(['add', 'esc', '--no-password', '--name', '\u001b[2J', '--role', 'a\u202eb']);
    expect(added.stdout).toContain('\\u001b[2J');
    expect((await user(['list', '--prefix', 'esc'])).stdout).toContain('a\\u202eb');
  });

  test("a name that is another user's id is not guessed at", async () => {
    await site.users.addMany([{ username: 'seven', id: '7' }, { username: '7' }]);
    await expect(user(['remove', '7'])).rejects.toThrow('--id');
    expect((await json('show 7 --id')).username).toBe('seven');
  });

  test.each([
    ['add new', 'ConfigError', '--password-stdin'],
    ['add new --password-stdin', 'ConfigError', 'commonly used'],
    ['add Bob --no-password', 'DirectoryError', 'taken in the configuration'],
    ['update esc', 'ConfigError', 'something to change'],
    ['update esc --remove-role admn', 'DirectoryError', 'lacks a role'],
    ['sessions esc --end=', 'DirectoryError', 'no session'],
    ['disable bob', 'DirectoryError', 'declared'],
  ])('user %s fails with a %s', async (line, name, cause) => {
    const message = expect.stringContaining(cause);
    await expect(user(line.split(' '), 'password123')).rejects.toMatchObject({ name, message });
  });
}
