import { afterAll, beforeAll, describe, expect, jest, test } from '@jest/globals';
import { decodeProtectedHeader } from 'jose';
import { readFile, symlink, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { ROOT, useWorkspaces } from '../support/cli.js';
import { alterToken, discover } from '../support/flows.js';
import { startTestIssuer } from '../support/issuer.js';
import { MINUTE, moveClock } from '../support/time.js';
import { eventually } from './support/cluster.js';
import { useServedRequests } from './support/served.js';

const PROFILES = ['standard', 'aspnet', 'spring'];
const STACKS = {
  node: { fixture: 'express.js', file: 'api.mjs', runtime: [process.execPath] },
  python: { fixture: 'pyjwt.py', file: 'api.py', runtime: ['/usr/bin/python3', '-I'] },
};
const scopes = ['orders:read', 'orders:write'];
const secret = 'a long secret for tests';
const ada = { username: 'ada', password: 'a long password for tests' };

const declarations = (profile) => ({
  apis: { orders: { audience: 'https://orders.example.com', scopes, profile }, stock: { scopes: ['stock:read'] } },
  clients: {
    billing: { type: 'machine', secret, scopes: [...scopes, 'stock:read'] },
    shop: { type: 'spa', redirectUris: ['https://shop.example.com/callback'], scopes },
  },
  users: { ada: { password: ada.password, roles: ['admin'] } },
});

const createWorkspace = useWorkspaces();
const served = useServedRequests();

async function machineToken(issuer, scope = scopes.join(' ')) {
  return (await (await discover(issuer, 'billing')).machineToken({ scope })).access_token;
}

/** Runs the stack's fixture with the lines that `issuant connect` prints in place of its marker. */
async function startApi(stack, issuer, profile) {
  const { fixture, file, runtime } = STACKS[stack];
  const config = { issuer: issuer.url, store: `sqlite:${issuer.directory}/data/issuant.db`, ...declarations(profile) };
  const workspace = await createWorkspace({ 'issuant.yaml': JSON.stringify(config) });
  const printed = await workspace.run(['connect', 'orders', '--stack', stack]);
  expect(printed).toMatchObject({ code: 0 });

  const source = await readFile(new URL(`validators/${fixture}`, import.meta.url), 'utf8');
  await writeFile(
    workspace.path(file),
    source.replace(/^\S+ issuant connect$/m, () => printed.stdout),
  );
  await symlink(join(ROOT, 'node_modules'), workspace.path('node_modules'));
  const { port } = await workspace.serve({ command: [...runtime, file], env: { no_proxy: '127.0.0.1' } });

  async function call(route, token) {
    const headers = { authorization: `Bearer ${token}`, connection: 'close' };
    const response = await fetch(`http://127.0.0.1:${port}${route}`, { headers });
    return { status: response.status, body: await response.text() };
  }
  return { call, workspace };
}

describe.each(PROFILES)('with the %s profile', (profile) => {
  const apis = {};
  let issuer;
  let userTokens;

  beforeAll(async () => {
    issuer = await startTestIssuer(declarations(profile), {
      store: 'sqlite',
      path: profile === 'aspnet' ? '/auth' : '',
    });
    userTokens = await (await discover(issuer, 'shop')).signIn(ada, { scope: 'openid orders:read' });
    for (const stack of Object.keys(STACKS)) apis[stack] = await startApi(stack, issuer, profile);
  });
  afterAll(() => issuer?.close());

  function expiredToken() {
    moveClock(-11 * MINUTE);
    return machineToken(issuer).finally(() => jest.restoreAllMocks());
  }

  describe.each(Object.keys(STACKS))('the lines printed for %s', (stack) => {
    test.each([
      ['billing', () => machineToken(issuer)],
      ['ada', () => userTokens.access_token],
    ])("accept %s's token", async (sub, makeToken) => {
      const { status, body } = await apis[stack].call('/me', await makeToken());
      expect({ status, body }).toMatchObject({ status: 200 });
      expect(JSON.parse(body)).toEqual({ sub });
    });

    test.each([
      ['an expired token', expiredToken, /\bexp/],
      ['a token for another API', () => machineToken(issuer, 'stock:read'), /\baud/i],
      ['an ID token', () => userTokens.id_token, /\b(aud|typ|client_id)/i],
      ['an altered token', () => alterToken(userTokens.access_token, { sub: 'bob' }), /signature/i],
    ])('refuse %s', async (_, makeToken, reason) => {
      expect(await apis[stack].call('/me', await makeToken())).toEqual({
        status: 401,
        body: expect.stringMatching(reason),
      });
    });
  });

  test('express-oauth2-jwt-bearer reads scopes and roles', async () => {
    const statusOf = async (route, token) => (await apis.node.call(route, token)).status;
    expect(await statusOf('/write', await machineToken(issuer))).toBe(200);
    expect(await statusOf('/write', userTokens.access_token)).toBe(403);
    expect(await statusOf('/admin', userTokens.access_token)).toBe(200);
    expect(await statusOf('/admin', await machineToken(issuer))).toBe(401);
  });
});

describe('across `issuant keys rotate`', () => {
  let issuer;
  beforeAll(async () => {
    issuer = await startTestIssuer(declarations('standard'), { store: 'sqlite' });
  });
  afterAll(() => issuer?.close());

  test('a validator accepts old and new tokens with the keys that it has cached', async () => {
    const { call, workspace } = await startApi('node', issuer, 'standard');
    const before = await machineToken(issuer);
    expect(await call('/me', before)).toMatchObject({ status: 200 });

    expect(await workspace.run(['keys', 'rotate'], { env: issuer.env })).toMatchObject({ code: 0 });
    await eventually(async () => {
      expect(decodeProtectedHeader(await machineToken(issuer)).kid).not.toBe(decodeProtectedHeader(before).kid);
    });

    expect(await call('/me', await machineToken(issuer))).toMatchObject({ status: 200 });
    expect(await call('/me', before)).toMatchObject({ status: 200 });
    expect(served.filter((request) => request.includes('jwks.json'))).toHaveLength(1);
  });
});
