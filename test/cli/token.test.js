import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { jest } from '@jest/globals';
import { createLocalJWKSet, decodeJwt, decodeProtectedHeader, jwtVerify } from 'jose';
import { main } from '../../dist/cli/main.js';
import { expiryOf, parseDate } from '../../dist/cli/token/option-values.js';
import { startTestIssuer } from '../support/issuer.js';

const SECRET = 'a secret of the gateway';
const DECLARED = {
  development: true,
  apis: {
    orders: { audience: 'https://orders.test', scopes: ['read', 'write'], profile: 'aspnet', introspectors: ['gate'] },
    stock: { scopes: ['count'], profile: 'spring', roleClaim: 'groups' },
  },
  clients: { gate: { type: 'machine', secret: SECRET, scopes: ['read'] } },
  users: { ada: { id: 'u-1', password: 'a long password', email: 'ada@example.com', roles: ['admin'] } },
};
let issuer;

function configure(name, changes) {
  const file = join(issuer.directory, name);
  writeFileSync(file, JSON.stringify({ issuer: issuer.url, ...DECLARED, ...changes }));
  return file;
}

beforeAll(async () => {
  issuer = await startTestIssuer(DECLARED, { store: 'sqlite' });
  configure('issuant.json');
  jest.replaceProperty(process, 'env', issuer.env);
});
afterAll(() => issuer.close());

/** Runs the command in this process. The words of `line` come before the other arguments. */
async function run(line, ...more) {
  const output = { stdout: '', stderr: '' };
  const spies = Object.keys(output).map((name) =>
    jest.spyOn(process[name], 'write').mockImplementation((text) => Boolean((output[name] += text))),
  );
  try {
    const code = await main(['-c', join(issuer.directory, 'issuant.json'), ...line.split(' '), ...more]);
    return { code, ...output };
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
}

const json = async (line, ...more) => JSON.parse((await run(`${line} -o json`, ...more)).stdout);
const create = (flags, ...more) => json(`token create ${flags}`, ...more);
const userinfo = (token) => issuer.fetch('/userinfo', { headers: { authorization: `Bearer ${token}` } });
const failure = (code, words) => ({ code, stdout: '', stderr: expect.stringContaining(words) });

async function introspect(token) {
  const body = new URLSearchParams({ token, client_id: 'gate', client_secret: SECRET });
  return (await issuer.fetch('/oauth/introspect', { method: 'POST', body })).json();
}

test("a token verifies against the JWKS, follows its API's profile and has the claims asked for", async () => {
  const claims = '--claim t=a=b --claim t=c --claim n:=4 --claim role=clerk --claim scope=write --claim email=a@b.test';
  const { stdout } = await run(`token create -n ADA --scope read --role boss ${claims} --valid-for 1d2h -o token`);
  const keys = createLocalJWKSet(await (await issuer.fetch('/.well-known/jwks.json')).json());
  const expected = { issuer: issuer.url, audience: 'https://orders.test', typ: 'at+jwt' };
  const { payload } = await jwtVerify(stdout.trimEnd(), keys, expected);
  expect(payload).toMatchObject({ sub: 'u-1', unique_name: 'ada', scope: ['read', 'write'], roles: ['boss', 'clerk'] });
  expect(payload).toMatchObject({ t: ['a=b', 'c'], n: 4, email: 'a@b.test' });
  expect(Math.round((payload.exp - payload.iat) / 60)).toBe(26 * 60);
});

test('--mfa claims a second factor, without which a token is inactive where one is required', async () => {
  const strict = configure('strict.json', { mfa: 'required' });
  const [strong, weak] = [await create('--scope read --mfa', '-c', strict), await create('--scope read', '-c', strict)];
  expect(decodeJwt(strong.token)).toMatchObject({ amr: ['pwd', 'otp', 'mfa'], acr: 'urn:issuant:acr:mfa' });
  expect(strong).toMatchObject({ mfa: true, warnings: [] });
  expect(weak).toMatchObject({ mfa: false, warnings: [expect.stringContaining('--mfa')] });
  expect((await run('token explain -c', strict, weak.token)).stdout).toContain('A second factor is required');
  expect((await run('token explain -c', strict, strong.token)).code).toBe(0);
});

test('audiences may be repeated, and one that no API has is warned about', async () => {
  const { token, warnings } = await create('-n ada --audience stock --audience elsewhere');
  expect(decodeProtectedHeader(token).typ).toBe('JWT');
  expect(decodeJwt(token)).toMatchObject({ aud: ['stock', 'elsewhere'], groups: ['admin'] });
  expect(warnings).toEqual([expect.stringContaining('elsewhere')]);
});

test.each([
  ['token create', 'orders, stock'],
  ['token create --scope read --scope count', 'orders, stock'],
  ['token create --scope read --claim sub=root', '--name'],
  ['token create --scope read --claim amr=mfa', '--mfa'],
  ['token create --scope read --claim grant_id=1', 'grant_id'],
  ['token create --scope read --claim __proto__:={}', '__proto__'],
  ['token create --claim tenant', 'name=value'],
  ['token create --claim n:=four', 'needs JSON'],
  ['token create --claim n:=12345678901234567890', 'too large'],
  ['token create --valid-for 0s', '90m'],
  ['token create --valid-for 1h --expires-on 2099-01-01', 'Keep one'],
  ['token create --expires-on 2020-01-01', 'later than now'],
  ['token create --project no-such-project', 'no-such-project'],
  ['keys list -o token', 'only for token create'],
  ['token clear -o token', 'only for token create'],
])('%s is wrong usage', async (line, words) => {
  expect(await run(line)).toEqual(failure(2, words));
});

test('dates are UTC unless they have an offset, and must exist', () => {
  const spellings = ['2027-01-31 14:30', '2027/01/31 14:30', '2027-01-31T16:30:00+02:00', '2027-01-31T14:30:00.000Z'];
  for (const text of spellings) expect(parseDate(text)).toBe(Date.UTC(2027, 0, 31, 14, 30));
  for (const text of ['2027-02-30', '2027-13-01', '2027-01-31 24:00']) expect(() => parseDate(text)).toThrow('no such');
  for (const text of ['01/02/2027', '2027-01/31', 'soon']) expect(() => parseDate(text)).toThrow('Write it as');
  expect(expiryOf({ notBefore: parseDate('2027-01-31') }, 0)).toBe(Date.UTC(2027, 3, 30));
  expect(expiryOf({ notBefore: 5000, validFor: 1000 }, 0)).toBe(6000);
});

test.each(['ada', 'issuant-try-it'])('a token for %s is active until it is removed', async (name) => {
  const { id, token, subject } = await create(`-n ${name} --scope read`);
  expect(await introspect(token)).toMatchObject({ active: true, sub: subject, scope: 'read' });
  expect((await userinfo(token)).status).toBe(403);
  expect(await json(`token remove ${id.slice(0, 8)}`)).toEqual({ removed: [id] });
  expect(await introspect(token)).toEqual({ active: false });
  expect(await run(`token print ${id}`)).toEqual(failure(1, 'No token has that id'));
});

test('userinfo answers for a token with openid, also of a user who is not declared', async () => {
  const { token } = await create('-n ada --scope', 'openid email read');
  expect(await (await userinfo(token)).json()).toMatchObject({ sub: 'u-1', email: 'ada@example.com' });
  const visitor = await create('-n visitor --claim name=Vi --role guest --scope', 'openid profile roles read');
  expect(await (await userinfo(visitor.token)).json()).toMatchObject({ sub: 'visitor', name: 'Vi', roles: ['guest'] });
  await run(`token remove ${visitor.id}`);
  expect((await userinfo(visitor.token)).status).toBe(401);
});

test('the store holds no signature, and claims that were changed there are not signed', async () => {
  const { id, token } = await create('--scope read');
  expect((await run(`token print ${id} -o token`)).stdout).toBe(`${token}\n`);
  const entry = await issuer.store.get('development-token', id);
  expect(JSON.stringify(entry)).not.toContain(token.split('.')[2]);
  entry.value.claims.roles = ['admin'];
  await issuer.store.commit([{ kind: 'development-token', ...entry }]);
  expect(await run(`token print ${id}`)).toEqual(failure(1, 'without the master key'));
  const { tokens } = await json('token list --show-tokens');
  expect(tokens.filter((one) => !one.token).map((one) => one.id)).toEqual([id]);
});

test('names are printed as inert text', async () => {
  await create('--scope read -n', 'a\u001b[2Jb');
  expect((await run('token list')).stdout).toContain('a\\u001b[2Jb');
});

test('--project sets up the development settings of a project', async () => {
  const project = join(issuer.directory, 'Api');
  mkdirSync(project);
  expect(await run('token create --scope read -p', project)).toEqual(failure(2, 'not a .NET project'));
  writeFileSync(join(project, 'Api.csproj'), '<Project />');
  await create('--scope read --scheme Local -p', project);
  const { Schemes } = JSON.parse(readFileSync(join(project, 'appsettings.Development.json'), 'utf8')).Authentication;
  expect(Schemes.Local).toMatchObject({ Authority: issuer.url, ValidAudiences: ['https://orders.test'] });
});

test('outside development no token is made, signed again or active', async () => {
  const { id, token } = await create('--scope read');
  const unused = configure('unused.json', { development: false, store: 'sqlite:unused.db' });
  expect(await run('token create --scope read -c', unused)).toEqual(failure(2, 'development: true'));
  expect(existsSync(join(issuer.directory, 'unused.db'))).toBe(false);
  const production = configure('production.json', { development: false });
  expect(await run(`token print ${id} -c`, production)).toEqual(failure(1, 'development: true'));
  await issuer.restart({ ...DECLARED, development: false });
  expect(await introspect(token)).toEqual({ active: false });
});

test('a rotated key stays published for its token, which can be printed until the key is revoked', async () => {
  const { id, token } = await create('--scope read --expires-on 2099-01-01');
  const { kid } = decodeProtectedHeader(token);
  await run('keys rotate --force');
  expect((await json('keys list')).keys.find((key) => key.kid === kid).until).toMatch(/^2099-01-01/);
  const { header, payload } = await json(`token print ${id} --show-all`);
  expect(header.kid).not.toBe(kid);
  expect(payload).toEqual(decodeJwt(token));
  await run('keys revoke --', kid);
  expect(await run(`token print ${id}`)).toEqual(failure(1, 'revoked'));
});

test('without a terminal, clear needs --force', async () => {
  const { id } = await create('--scope read');
  const { isTTY } = process.stdin;
  process.stdin.isTTY = false;
  const refused = await run('token clear').finally(() => (process.stdin.isTTY = isTTY));
  expect(refused).toEqual(failure(2, '--force'));
  expect((await json('token clear --force')).removed).toContain(id);
  expect(await json('token list')).toEqual({ tokens: [] });
});
