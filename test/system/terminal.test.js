import { loadEnvironment } from '../../dist/config/load.js';
import { hashMatches } from '../../dist/directory/passwords.js';
import { expectOrdersToken } from '../cli/starter.js';
import { freePort, useWorkspaces } from '../support/cli.js';

const workspace = useWorkspaces();
const CTRL_C = '\u0003';

test("the banner's curl line returns a token when pasted in another folder", async () => {
  const { run, exec, onTerminal, path } = await workspace();
  const file = path("it's my $HOME", 'issuant.yaml');
  await run(['init', '--config', file]);
  const port = await freePort();
  const terminal = onTerminal(['serve', '--config', file], { env: { ISSUANT_PORT: String(port) } });

  const [, line] = await terminal.shows(/^ +(curl .*)\r\n/m);
  const { access_token: token } = JSON.parse((await exec(['sh', '-c', line])).stdout);
  await expectOrdersToken(`http://localhost:${port}`, token);
  await terminal.shows(/POST \/oauth\/token 200/);

  terminal.type(CTRL_C);
  const { code, stdout } = await terminal.ended;
  expect(code).toBe(0);
  for (const secret of Object.values(await loadEnvironment({ file, env: {} }))) expect(stdout).not.toContain(secret);
});

async function typedIntoHash(first, second) {
  const terminal = (await workspace()).onTerminal(['hash']);
  await terminal.shows(/Password: /);
  terminal.type(first);
  await terminal.shows(/Once more: /);
  terminal.type(second);
  return terminal.ended;
}

test('hash asks twice, without echo and with a working backspace', async () => {
  const { code, stdout } = await typedIntoHash('horsx\u007fe\r', 'horse\r');
  expect(code).toBe(0);
  expect(stdout).not.toContain('hors');
  expect(await hashMatches(/\$argon2id\S+/.exec(stdout)[0], 'horse')).toBe(true);
});

test.each([
  ['a typing mistake', 'house\r', 'differ'],
  ['Ctrl+C', CTRL_C, 'Cancelled'],
])('hash prints no hash after %s', async (_, keys, message) => {
  const { code, stdout } = await typedIntoHash('horse\r', keys);
  expect(code).toBe(1);
  expect(stdout).toContain(message);
  expect(stdout).not.toContain('$argon2');
});
