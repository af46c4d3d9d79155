import { readdirSync, readFileSync, statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { scaffold } from '../../dist/cli/scaffold.js';
import { loadConfig } from '../../dist/config/load.js';
import { ENCODINGS } from './encodings.js';
import { ROOT, useWorkspaces } from '../support/cli.js';

const workspace = useWorkspaces();

async function initialised(files, file) {
  const { folder, path } = await workspace(files);
  const source = { cwd: folder, env: {}, file };
  const outcome = await scaffold(source);
  return { path, outcome, config: await loadConfig(source) };
}

const secretsOf = (config) => [config.clients.get('billing').secret, config.users.get('ada').password];

test('secrets differ each time, and stand only in a private .env', async () => {
  const [first, second] = await Promise.all([initialised(), initialised()]);
  expect(new Set([...secretsOf(first.config), ...secretsOf(second.config)]).size).toBe(4);
  for (const secret of secretsOf(first.config)) {
    expect(secret).toMatch(/^[0-9a-f]{32}$/);
    expect(readFileSync(first.path('issuant.yaml'), 'utf8')).not.toContain(secret);
  }
  expect(statSync(first.path('.env')).mode & 0o777).toBe(0o600);
});

test('the editor hint leads to the schema', async () => {
  const { path } = await initialised();
  const [, address] = /\$schema=(.+)/.exec(readFileSync(path('issuant.yaml'), 'utf8'));
  expect(JSON.parse(readFileSync(fileURLToPath(address), 'utf8')).properties).toHaveProperty('clients');
});

test('everything goes beside the file that is named, in a new folder if need be', async () => {
  const { path } = await initialised({}, 'auth/dev.yaml');
  expect(readdirSync(path('auth')).sort()).toEqual(['.env', '.gitignore', 'dev.yaml']);
});

test.each(Object.entries(ENCODINGS))('a .env and a .gitignore in %s only grow', async (name, encode) => {
  const env = 'OTHER=é\r\nADA_PASSWORD=chosen before';
  const { path, config, outcome } = await initialised({ '.env': encode(env), '.gitignore': encode('.env\r\nobj') });
  const [secret, password] = secretsOf(config);
  expect(password).toBe('chosen before');
  expect(readFileSync(path('.env'))).toEqual(encode(`${env}\r\nBILLING_SECRET=${secret}\r\n`));
  expect(statSync(path('.env')).mode & 0o777).toBe(0o600);
  expect(readFileSync(path('.gitignore'))).toEqual(
    encode(".env\r\nobj\r\n# Issuant's secrets, master key and store\r\n/keys/*\r\n/data/\r\n"),
  );
  expect(outcome.warnings.some((warning) => warning.includes('git does not read'))).toBe(name.includes('16'));
});

test("this repository's .gitignore needs no addition", async () => {
  const { outcome } = await initialised({ '.gitignore': readFileSync(`${ROOT}/.gitignore`) });
  expect(outcome.extended).toEqual([]);
});

test('an existing configuration is left alone, and nothing is written beside it', async () => {
  const { run, path, folder } = await workspace({ 'issuant.yaml': 'mine' });
  const { code, stdout, stderr } = await run(['init']);
  expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
  expect(stderr).toMatch(/^.*issuant\.yaml exists already.*\n$/);
  expect(readdirSync(folder)).toEqual(['issuant.yaml']);
  expect(readFileSync(path('issuant.yaml'), 'utf8')).toBe('mine');
});

test('a folder that cannot be made gets one line', async () => {
  const { run } = await workspace({ taken: '' });
  const { code, stderr } = await run(['init', '--config', 'taken/issuant.yaml']);
  expect(code).toBeGreaterThan(0);
  expect(stderr).toMatch(/^.*taken.*\n$/);
});
