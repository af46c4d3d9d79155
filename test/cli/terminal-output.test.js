import { banner } from '../../dist/cli/banner.js';
import { readableLine } from '../../dist/cli/log.js';
import { loadConfig } from '../../dist/config/load.js';
import { useWorkspaces } from '../support/cli.js';

const workspace = useWorkspaces();
const SECRET = 'a-secret-of-good-length';

async function bannerFor({ dotenv = `SECRET=${SECRET}\n`, development = true, platform = 'linux' }) {
  const settings = {
    development,
    apis: { orders: { scopes: ['read'] } },
    clients: { billing: { type: 'machine', secret: '${SECRET}', scopes: ['read'] } },
    users: { ada: { password: '${SECRET}' } },
  };
  const { folder } = await workspace({ 'issuant.yaml': JSON.stringify(settings), '.env': dotenv });
  return banner(await loadConfig({ cwd: folder, env: {} }), platform);
}

test.each([
  ['reads a plain secret from .env', {}, /\$\(sed -n 's\/\^SECRET=\/\/p' \S+\.env\)/],
  ['drops the carriage return of a CRLF file', { dotenv: `SECRET=${SECRET}\r\n` }, /\| tr -d '\\r'\)/],
  ['asks for a secret that sed would get wrong', { dotenv: `SECRET="${SECRET}"\n` }, /-u billing$/m],
  ['needs no POSIX tool on Windows', { platform: 'win32' }, /curl\.exe .* -u billing$/m],
])('the curl line %s, and shows no secret', async (_, options, line) => {
  const text = await bannerFor(options);
  expect(text).toMatch(line);
  expect(text).not.toContain(SECRET);
});

test('the banner points to the try-it page only in development', async () => {
  expect(await bannerFor({})).toMatch(/Sign in as ada at http:\/\/localhost:4000\/\n.*The password is SECRET in/);
  expect(await bannerFor({ development: false })).not.toContain('Sign in');
});

test("a caller's text cannot start a line or steer the terminal", () => {
  const entry = { level: 40, time: '2026-01-01T00:00:00Z', msg: 'no\nuser', name: '\u001b[2J\u009b' };
  expect(readableLine(JSON.stringify(entry)).slice(9)).toBe('Warning: no\\u{a}user name=\\u{1b}[2J\\u{9b}\n');
});
