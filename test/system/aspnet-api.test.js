import { afterAll, beforeAll, describe, expect, jest, test } from '@jest/globals';
import { readFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { useWorkspaces } from '../support/cli.js';
import { alterToken, discover } from '../support/flows.js';
import { startTestIssuer } from '../support/issuer.js';
import { MINUTE, moveClock } from '../support/time.js';
import { BUILD_TIMEOUT_MS, buildDotnetApp } from './support/dotnet.js';

const PROJECT = fileURLToPath(new URL('../../examples/aspnet-api/OrdersApi.csproj', import.meta.url));
const SETTINGS = new URL('../../examples/aspnet-api/appsettings.json', import.meta.url);
const BOTH = 'orders:read orders:write';
const password = 'a long password for tests';

function declarations(profile) {
  const scopes = BOTH.split(' ');
  return {
    apis: {
      orders: { audience: 'https://orders.example.com', scopes, profile },
      stock: { audience: 'catalog', scopes: ['stock:read'] },
    },
    clients: {
      billing: { type: 'machine', secret: 'a long secret for tests', scopes: [...scopes, 'stock:read'] },
      robot: {
        type: 'machine',
        secret: 'a long secret for tests',
        scopes,
        roles: ['admin'],
        claims: { 'tenant-id': '42' },
      },
      shop: { type: 'spa', redirectUris: ['https://shop.example.com/callback'], scopes },
    },
    users: {
      ada: { password, roles: ['admin', 'clerk'], claims: { 'tenant-id': '42' } },
      bob: { password, roles: ['clerk'], claims: { 'tenant-id': '7' } },
    },
  };
}

async function tokensFor(issuer, caller, scope) {
  if (issuer.config.clients.has(caller)) return (await discover(issuer, caller)).machineToken({ scope });
  return (await discover(issuer, 'shop')).signIn({ username: caller, password }, { scope: `openid ${scope}` });
}

async function statusAt(url, issuer, caller, scope) {
  const { access_token } = await tokensFor(issuer, caller, scope);
  return (await fetch(url, { headers: { authorization: `Bearer ${access_token}` } })).status;
}

const createWorkspace = useWorkspaces();
let app;
let otherIssuer;
beforeAll(async () => {
  app = await buildDotnetApp(PROJECT);
  otherIssuer = await startTestIssuer(declarations('standard'));
}, BUILD_TIMEOUT_MS);
afterAll(() => Promise.all([app?.close(), otherIssuer?.close()]));

describe.each([
  { profile: 'standard', path: '', name: null, exportStatus: 403 },
  { profile: 'aspnet', path: '/auth', name: 'ada', exportStatus: 200 },
])('the example API with the $profile profile', ({ profile, path, name, exportStatus }) => {
  let issuer;
  let apiUrl;

  beforeAll(async () => {
    issuer = await startTestIssuer(declarations(profile), { path });
    const Bearer = { Authority: issuer.url, ValidIssuer: issuer.url };
    const Partner = { Authority: otherIssuer.url, ValidIssuer: otherIssuer.url };
    apiUrl = await app.start({ Authentication: { Schemes: { Bearer, Partner } } });
  });
  afterAll(() => issuer?.close());

  const tokenFor = async (caller, scope, from = issuer) => (await tokensFor(from, caller, scope)).access_token;

  function call(request, token) {
    const [method, route] = request.split(' ');
    return fetch(`${apiUrl}${route}`, { method, headers: token ? { authorization: `Bearer ${token}` } : {} });
  }

  async function expiredToken() {
    // Ten minutes of life, and the five that ASP.NET Core allows for clock skew.
    moveClock(-16 * MINUTE);
    return tokenFor('billing', BOTH).finally(() => jest.restoreAllMocks());
  }

  test.each([
    ['GET /orders', 'billing', BOTH, 200],
    ['GET /orders', 'bob', 'orders:read', 200],
    ['GET /orders', 'billing', 'orders:write', 403],
    ['GET /orders', 'ada', 'orders:write', 403],
    ['POST /orders/1/approve', 'ada', BOTH, 200],
    ['POST /orders/1/approve', 'robot', BOTH, 200],
    ['POST /orders/1/approve', 'ada', 'orders:read', 403],
    ['POST /orders/1/approve', 'bob', BOTH, 403],
    ['POST /orders/1/approve', 'billing', BOTH, 403],
    ['GET /orders/export', 'billing', BOTH, exportStatus],
    ['GET /orders/export', 'billing', 'orders:write', 403],
    ['GET /tenants/42/orders', 'ada', BOTH, 200],
    ['GET /tenants/42/orders', 'robot', BOTH, 200],
    ['GET /tenants/42/orders', 'bob', BOTH, 403],
    ['GET /tenants/42/orders', 'billing', BOTH, 403],
  ])('%s by %s with "%s" is %d', async (request, caller, scope, status) => {
    expect((await call(request, await tokenFor(caller, scope))).status).toBe(status);
  });

  test('the second scheme takes its own issuer and audience, and only on its own route', async () => {
    expect(await statusAt(`${apiUrl}/catalog`, otherIssuer, 'billing', 'stock:read')).toBe(200);
    expect(await statusAt(`${apiUrl}/catalog`, otherIssuer, 'billing', BOTH)).toBe(401);
    expect(await statusAt(`${apiUrl}/catalog`, issuer, 'billing', 'stock:read')).toBe(401);
    expect(await statusAt(`${apiUrl}/me`, otherIssuer, 'billing', 'stock:read')).toBe(401);
  });

  test('it knows the user and their roles', async () => {
    const response = await call('GET /me', await tokenFor('ada', BOTH));
    expect(await response.json()).toEqual({ subject: 'ada', name, roles: ['admin', 'clerk'] });
  });

  test.each([
    ['no token', () => undefined, /^Bearer$/],
    ['an expired token', expiredToken, /expired/],
    ['a token for another audience', () => tokenFor('billing', 'stock:read'), /audience/],
    ['an ID token', async () => (await tokensFor(issuer, 'ada', BOTH)).id_token, /audience/],
    ['an altered token', async () => alterToken(await tokenFor('bob', BOTH), { roles: ['admin'] }), /signature/],
    ["another issuer's token", () => tokenFor('billing', BOTH, otherIssuer), /signature|issuer/],
  ])('%s is 401', async (_, makeToken, reason) => {
    const { status, headers } = await call('GET /me', await makeToken());
    expect([status, headers.get('www-authenticate')]).toEqual([401, expect.stringMatching(reason)]);
  });
});

test.each([
  ['a new file', async () => ({})],
  [
    'a file with a byte-order mark, a comment and CRLF',
    async () => ({
      'appsettings.json': `\uFEFF// Ours\n${await readFile(SETTINGS, 'utf8')}`.replaceAll('\n', '\r\n'),
    }),
  ],
])('the API runs on the two schemes that `issuant connect` writes to %s', async (_, files) => {
  const config = JSON.stringify({ issuer: otherIssuer.url, apis: declarations('standard').apis });
  const workspace = await createWorkspace({ 'issuant.yaml': config, ...(await files()) });
  for (const args of [['orders'], ['stock', '--scheme', 'Partner']]) {
    const written = await workspace.run(['connect', ...args, '--appsettings-file', 'appsettings.json']);
    expect(written).toMatchObject({ code: 0 });
  }
  const url = await app.start({}, { contentRoot: workspace.folder });

  expect(await statusAt(`${url}/orders`, otherIssuer, 'billing', BOTH)).toBe(200);
  expect(await statusAt(`${url}/orders`, otherIssuer, 'billing', 'stock:read')).toBe(401);
  expect(await statusAt(`${url}/catalog`, otherIssuer, 'billing', 'stock:read')).toBe(200);
  expect(await statusAt(`${url}/catalog`, otherIssuer, 'billing', BOTH)).toBe(401);
});
