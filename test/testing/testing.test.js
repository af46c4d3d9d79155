import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { startIssuer } from 'issuant/testing';
import { createRemoteJWKSet, decodeJwt, jwtVerify } from 'jose';
import { ROOT, useWorkspaces } from '../support/cli.js';

const workspace = useWorkspaces();
const HOUR = 3_600_000;
let issuer;
let other;

beforeAll(async () => {
  [issuer, other] = await Promise.all([
    startIssuer({
      apis: { orders: { scopes: ['orders:read'], profile: 'aspnet', introspectors: ['billing'] } },
      clients: { billing: { type: 'machine', secret: 'short', scopes: ['orders:read'] } },
    }),
    startIssuer(),
  ]);
});
afterAll(() => Promise.all([issuer.close(), other.close()]));

const keysOf = ({ url }) => createRemoteJWKSet(new URL(`${url}/.well-known/jwks.json`));
const verify = (token) => jwtVerify(token, keysOf(issuer), { issuer: issuer.url, audience: 'orders' });

async function post(path, form) {
  const body = new URLSearchParams({ client_id: 'billing', client_secret: 'short', ...form });
  return (await fetch(`${issuer.url}${path}`, { method: 'POST', body })).json();
}

test("a token holds what was asked for, in its API's profile, and is active at introspection", async () => {
  const token = await issuer.token({ name: 'ada', scopes: ['orders:read'], roles: ['admin'], claims: { tenant: 42 } });
  const { payload } = await verify(token);
  expect(payload).toMatchObject({ sub: 'ada', scope: ['orders:read'], roles: ['admin'], tenant: 42 });
  expect(await post('/oauth/introspect', { token })).toMatchObject({ active: true, sub: 'ada' });
});

test('a token tells of a password, or with `mfa` of a second factor', async () => {
  const [weak, strong] = [decodeJwt(await issuer.token()), decodeJwt(await issuer.token({ mfa: true }))];
  expect(weak).toMatchObject({ amr: ['pwd'], acr: 'urn:issuant:acr:password', auth_time: weak.iat });
  expect(strong).toMatchObject({ amr: ['pwd', 'otp', 'mfa'], acr: 'urn:issuant:acr:mfa' });
});

test('a declared client gets tokens from the token endpoint', async () => {
  const { access_token: token } = await post('/oauth/token', { grant_type: 'client_credentials' });
  expect((await verify(token)).payload.sub).toBe('billing');
});

test.each([
  [{ expiresIn: -60 }, 'exp'],
  [{ expiresIn: '-1h' }, 'exp'],
  [{ expiresAt: new Date(0) }, 'exp'],
  [{ notBefore: Date.now() + HOUR }, 'nbf'],
  [{ audience: 'https://elsewhere.example.com' }, 'aud'],
])('a token with %j is well signed, and fails on %s', async (options, claim) => {
  await expect(verify(await issuer.token(options))).rejects.toMatchObject({ claim });
});

test('expiresIn counts from notBefore, and a start in the past does not shorten the default lifetime', async () => {
  const { nbf, exp } = decodeJwt(await issuer.token({ notBefore: Date.now() + HOUR, expiresIn: '90m' }));
  expect(exp - nbf).toBe(5400);
  expect((await verify(await issuer.token({ notBefore: Date.now() - HOUR }))).payload.sub).toBe('tester');
});

test.each([
  [{ scope: 'orders:read' }, 'token() has no option scope.'],
  [{ scopes: 'orders:read' }, 'scopes must be a list'],
  [{ expiresIn: 'soon' }, 'expiresIn must be seconds'],
  [{ expiresAt: 1_800_000_000 }, 'expiresAt must be a valid Date, or milliseconds'],
  [{ notBefore: new Date('never') }, 'notBefore must be a valid Date'],
  [{ expiresIn: 1, expiresAt: new Date() }, 'not both'],
])('the options %j are refused', async (options, message) => {
  await expect(issuer.token(options)).rejects.toThrow(message);
});

test('settings that would reach outside the test are refused', async () => {
  await expect(startIssuer({ store: 'sqlite:a.db', listen: { port: 1 } })).rejects.toThrow(/^listen .*\nstore cannot/);
});

test('two issuers share no key, and one goes on when the other is closed', async () => {
  const sets = [issuer, other].map(
    async ({ url }) => (await (await fetch(`${url}/.well-known/jwks.json`)).json()).keys,
  );
  expect(new Set((await Promise.all(sets)).flat().map(({ n }) => n)).size).toBe(4);
  await expect(verify(await other.token())).rejects.toMatchObject({ code: 'ERR_JWKS_NO_MATCHING_KEY' });

  await Promise.all([other[Symbol.asyncDispose](), other.close()]);
  await expect(fetch(other.url)).rejects.toThrow('fetch failed');
  await expect(other.token()).rejects.toMatchObject({ code: 'issuer_closed' });
  expect((await verify(await issuer.token())).payload.iss).toBe(issuer.url);
});

test("it ignores the developer's settings, prints nothing, and leaves nothing behind", async () => {
  const project = await workspace({ 'issuant.yaml': 'not: [valid' });
  const env = {
    ISSUANT_ISSUER: 'https://auth.example.com',
    ISSUANT_STORE: 'sqlite:data/issuant.db',
    ISSUANT_MASTER_KEY: 'too short',
    TMPDIR: project.folder,
    HOME: project.folder,
  };
  const { stdout, ...end } = await project.exec([process.execPath, join(import.meta.dirname, 'lifecycle.js')], { env });
  expect(end).toEqual({ code: 0, signal: null, stderr: '' });
  expect(JSON.parse(stdout)).toEqual({
    url: expect.stringMatching(/^http:\/\/127\.0\.0\.1:\d+$/),
    refusal: 'invalid_config',
    timers: [],
    listeners: [],
  });
  expect(readdirSync(project.folder)).toEqual(['issuant.yaml']);
});

test('the test of examples/orders-api passes under node:test', async () => {
  const command = [process.execPath, '--test-reporter=tap', join(ROOT, 'examples/orders-api/app.test.js')];
  expect(await (await workspace()).exec(command)).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^# pass [1-9]/m),
  });
});
