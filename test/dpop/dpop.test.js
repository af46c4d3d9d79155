import { decodeJwt } from 'jose';
import * as oidc from 'openid-client';
import { createBrowser } from '../support/browser.js';
import { newHolder, raced } from '../support/dpop.js';
import { discover } from '../support/flows.js';
import { startTestIssuer } from '../support/issuer.js';

const ada = { username: 'ada', password: 'a long password for ada' };
const secret = 'a-secret-of-good-length';
const APP = 'http://localhost:5173';
const INTERNAL = 'http://issuant:4000/auth';
const scope = 'openid offline_access orders:read';
const grants = ['authorization_code', 'refresh_token', 'password'];
const app = { type: 'spa', redirectUris: [`${APP}/callback`], scopes: ['orders:read'], grants };
const clients = {
  spa: app,
  web: { ...app, type: 'web', secret },
  strict: { ...app, type: 'web', secret, grants: [...grants, 'client_credentials'], requireDpop: true },
  pushing: { ...app, requirePar: true },
  job: { type: 'machine', secret, scopes: ['orders:read'] },
  ops: { type: 'machine', secret, scopes: ['issuant:read'] },
};

let issuer, holder, thief;
const as = {};
beforeAll(async () => {
  const declared = {
    apis: { orders: { scopes: ['orders:read'] } },
    users: { ada: { password: ada.password } },
    clients,
  };
  issuer = await startTestIssuer({ ...declared, internalUrls: [INTERNAL] }, { path: '/auth' });
  for (const id of Object.keys(clients)) as[id] = await discover(issuer, id);
  [holder, thief] = await Promise.all([newHolder(), newHolder()]);
});
afterAll(() => issuer?.close());

const machine = (id, by) => oidc.clientCredentialsGrant(as[id].config, {}, by?.options(as[id]));
const password = (id, by) =>
  oidc.genericGrantRequest(as[id].config, 'password', { ...ada, scope }, by?.options(as[id]));
const refresh = (id, by, tokens) =>
  oidc.refreshTokenGrant(as[id].config, tokens.refresh_token, {}, by?.options(as[id]));
async function code(id, by, more) {
  const { callback, checks } = await as[id].authorize(ada, { scope, ...more });
  return oidc.authorizationCodeGrant(as[id].config, callback, checks, {}, by?.options(as[id]));
}
const refused = (attempt) => expect(attempt).rejects.toMatchObject({ error: 'invalid_grant' });
const statusOf = async (path, headers) => (await issuer.fetch(path, { headers })).status;
function expectBound(tokens, { jkt } = holder) {
  expect([tokens.token_type, decodeJwt(tokens.access_token).cnf]).toEqual(['dpop', { jkt }]);
}

describe('the token endpoint', () => {
  const refreshed = async (id, by) => refresh(id, by, await password(id, holder));
  test.each(Object.entries({ machine, code, password, refreshed }))(
    'binds a %s token, and holds requireDpop',
    async (_, get) => {
      expectBound(await get('strict', holder));
      await refused(get('strict'));
    },
  );

  test('a code with dpop_jkt needs that key', async () => {
    const named = { dpop_jkt: holder.jkt };
    await refused(code('spa', thief, named));
    await refused(code('spa', undefined, named));
    expectBound(await code('spa', holder, named));
  });

  test.each(Object.entries({ code, password }))(
    "a public client's refresh tokens by %s need its key, and survive those who lack it",
    async (_, get) => {
      const first = await get('spa', holder);
      const third = await refresh('spa', holder, await refresh('spa', holder, first));
      for (const tokens of [first, third])
        for (const by of [thief, undefined]) await refused(refresh('spa', by, tokens));
      expectBound(await refresh('spa', holder, third));
    },
  );

  test('a family is bound by its first proof, and a thief who binds it is still found out', async () => {
    const stolen = await password('spa');
    const bound = await refresh('spa', thief, stolen);
    await refused(refresh('spa', undefined, bound));
    const later = await refresh('spa', thief, bound);
    await refused(refresh('spa', undefined, stolen));
    await refused(refresh('spa', thief, later));
  });

  test('a confidential client may change keys', async () => {
    expectBound(await refresh('web', thief, await password('web', holder)), thief);
  });

  test('a proof works once, and only for the public or an internal URL', async () => {
    const sender = async (htu) => {
      const headers = { dpop: await holder.proof(htu, undefined, { htm: 'POST' }) };
      const body = new URLSearchParams({ grant_type: 'client_credentials', client_id: 'job', client_secret: secret });
      return () => issuer.fetch('/oauth/token', { method: 'POST', headers, body });
    };
    for (const base of [issuer.url, INTERNAL])
      expect(await raced(await sender(`${base}/oauth/token`))).toEqual([200, 400, 400, 400]);
    for (const htu of ['http://issuant:4001/auth/oauth/token', `${INTERNAL}/userinfo`]) {
      expect(await (await (await sender(htu))()).json()).toMatchObject({ error: 'invalid_dpop_proof' });
    }
  });
});

describe('a bound token', () => {
  const ORDERS = 'https://api.example.com/orders';
  const forwarded = {
    'x-forwarded-method': 'GET',
    'x-forwarded-proto': 'https',
    'x-forwarded-host': 'api.example.com:443',
    'x-forwarded-uri': '/orders?page=2',
  };

  test.each([
    ['/userinfo', () => password('spa', holder)],
    ['/userinfo', () => password('spa', holder), `${INTERNAL}/userinfo`],
    ['/admin/v1/clients', () => machine('ops', holder)],
    ['/check/orders', () => machine('job', holder), ORDERS],
  ])(
    'opens %s once for each proof by its key, and never as a bearer token',
    async (path, get, ...[htu = `${issuer.url}${path}`]) => {
      const { access_token: token } = await get();
      expect(await statusOf(path, { ...forwarded, authorization: `Bearer ${token}` })).toBe(401);
      expect(await statusOf(path, { ...forwarded, ...(await thief.headers(htu, token)) })).toBe(401);
      const headers = { ...forwarded, ...(await holder.headers(htu, token)) };
      expect(await raced(() => issuer.fetch(path, { headers }))).toEqual([200, 401, 401, 401]);
    },
  );

  test('is refused by forward auth unless the proxy describes the very request', async () => {
    const { access_token: token } = await machine('job', holder);
    const proof = await holder.headers(ORDERS, token);
    expect(await (await issuer.fetch('/check/orders', { headers: proof })).text()).toContain('X-Forwarded-Method');
    const others = [
      ['method', 'DELETE'],
      ['proto', 'http'],
      ['host', 'api.example.com/orders?'],
      ['uri', '/a/%2e%2e/orders'],
    ];
    for (const [part, value] of others) {
      expect(await statusOf('/check/orders', { ...proof, ...forwarded, [`x-forwarded-${part}`]: value })).toBe(401);
    }
  });

  test('does not open /metrics', async () => {
    const bearer = async (by) => ({ authorization: `Bearer ${(await machine('ops', by)).access_token}` });
    expect([await statusOf('/metrics', await bearer()), await statusOf('/metrics', await bearer(holder))]).toEqual([
      200, 401,
    ]);
  });

  test('shows its key in introspection', async () => {
    const answer = await oidc.tokenIntrospection(as.job.config, (await machine('job', holder)).access_token);
    expect(answer).toMatchObject({ active: true, token_type: 'DPoP', cnf: { jkt: holder.jkt } });
  });

  test.each(['/oauth/token', '/userinfo', '/oauth/par'])('can be used by a browser at %s', async (path) => {
    const asked = { origin: APP, 'access-control-request-method': 'POST', 'access-control-request-headers': 'dpop' };
    const { headers } = await issuer.fetch(path, { method: 'OPTIONS', headers: asked });
    expect(['origin', 'headers'].map((name) => headers.get(`access-control-allow-${name}`))).toEqual([APP, 'dpop']);
  });
});

describe('requirePar', () => {
  test('refuses a plain request', async () => {
    const { page } = await as.pushing.begin({ scope });
    expect(page.leftTo.searchParams.get('error')).toBe('invalid_request');
  });

  test('takes a pushed one, whose proof binds the code', async () => {
    async function pushed(by) {
      const { config } = as.pushing;
      const pkceCodeVerifier = oidc.randomPKCECodeVerifier();
      const challenge = {
        code_challenge: await oidc.calculatePKCECodeChallenge(pkceCodeVerifier),
        code_challenge_method: 'S256',
      };
      const request = { scope, redirect_uri: app.redirectUris[0], ...challenge };
      const browser = createBrowser(issuer);
      const page = await browser.open(
        await oidc.buildAuthorizationUrlWithPAR(config, request, holder.options(as.pushing)),
      );
      const { leftTo } = await browser.submit(page, ada);
      return oidc.authorizationCodeGrant(config, leftTo, { pkceCodeVerifier }, {}, by.options(as.pushing));
    }
    expectBound(await pushed(holder));
    await refused(pushed(thief));
  });
});
