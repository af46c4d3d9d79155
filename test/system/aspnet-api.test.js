import { afterAll, beforeAll, describe, expect, jest, test } from '@jest/globals';
import { fileURLToPath } from 'node:url';
import { alterToken, discover } from '../support/flows.js';
import { startTestIssuer } from '../support/issuer.js';
import { MINUTE, moveClock } from '../support/time.js';
import { BUILD_TIMEOUT_MS, buildDotnetApp } from './support/dotnet.js';

const PROJECT = fileURLToPath(new URL('../../examples/aspnet-api/OrdersApi.csproj', import.meta.url));
const BOTH = 'orders:read orders:write';
const password = 'a long password for tests';

function declarations(profile) {
  const scopes = BOTH.split(' ');
  return {
    apis: { orders: { audience: 'https://orders.example.com', scopes, profile }, stock: { scopes: ['stock:read'] } },
    clients: {
      billing: { type: 'machine', secret: 'a long secret for tests', scopes: [...scopes, 'stock:read'] },
      robot: { type: 'machine', secret: 'a long secret for tests', scopes, roles: ['admin'] },
      shop: { type: 'spa', redirectUris: ['https://shop.example.com/callback'], scopes },
    },
    users: { ada: { password, roles: ['admin', 'clerk'] }, bob: { password, roles: ['clerk'] } },
  };
}

async function tokensFor(issuer, caller, scope) {
  if (issuer.config.clients.has(caller)) return (await discover(issuer, caller)).machineToken({ scope });
  return (await discover(issuer, 'shop')).signIn({ username: caller, password }, { scope: `openid ${scope}` });
}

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
    apiUrl = await app.start({ Authentication: { Schemes: { Bearer } } });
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
  ])('%s by %s with "%s" is %d', async (request, caller, scope, status) => {
    expect((await call(request, await tokenFor(caller, scope))).status).toBe(status);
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
