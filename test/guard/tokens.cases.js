import { UnsecuredJWT } from 'jose';
import { createGuard } from '../../dist/guard/index.js';
import { alterToken, discover } from '../support/flows.js';
import { startTestIssuer } from '../support/issuer.js';
import { check, mockIssuer, newKey, statusOf } from './servers.js';

let mock, guard, pss;
const guardWith = (options) => createGuard({ authority: mock.url, audience: ['orders', 'shop'], ...options });
beforeAll(async () => {
  [mock, pss] = await Promise.all([mockIssuer(), newKey('pss', 'PS256')]);
  mock.keys.push(pss);
  guard = guardWith();
});

describe('tokens', () => {
  test.each([
    ['an Auth0 token', 200, { azp: 'web', scope: 'openid a' }],
    ['an Auth0 token without scopes', 200, { azp: 'web' }],
    ['a Keycloak token', 200, { typ: 'Bearer', azp: 'orders', nonce: 'n' }],
    ['an Entra app token', 200, { appid: 'job', roles: ['a'] }],
    ['an Okta token', 200, { cid: 'web', scp: ['a'] }],
    ['a bare ID token', 401, {}],
    ['an ID token with azp', 401, { azp: 'orders' }],
    ['an ID token with a nonce', 401, { azp: 'web', nonce: 'n' }],
    ['an ID token with a scope claim', 401, { at_hash: 'h', scope: 'a' }],
    ['a Keycloak ID token', 401, { typ: 'ID', azp: 'web' }],
    ['an ID token with scope and nonce', 401, { azp: 'orders', nonce: 'n', scope: 'openid' }],
    ['a logout token', 401, { azp: 'web', events: {} }],
    ['a key-bound token', 401, { scope: 'a', cnf: { jkt: 'x' } }],
    ['an expired token', 401, { scope: 'a', exp: 1 }],
    ['an endless token', 401, { scope: 'a', exp: undefined }],
    ['a future token', 401, { scope: 'a', nbf: 1e11 }],
    ['another audience', 401, { scope: 'a', aud: 'billing' }],
    ['another issuer', 401, { scope: 'a', iss: 'other' }],
  ])('with typ JWT, %s gets %i', async (_name, status, claims) => {
    expect(await statusOf(guard, mock.token(claims, { typ: 'JWT', key: pss }))).toBe(status);
  });

  test('unsigned, symmetric, altered, oversized and other kinds of token are refused with the cause', async () => {
    const key = { alg: 'HS256', kid: 'first', privateKey: new Uint8Array(32) };
    for (const [token, reason] of [
      [new UnsecuredJWT({ iss: mock.url }).encode(), /asymmetric|not a JWT|one token/],
      [mock.token({}, { key }), /asymmetric/],
      [alterToken(await mock.token(), { sub: 'root' }), /signature/],
      [mock.token({}, { typ: 'logout+jwt' }), /not an access token/],
      [mock.token({ filler: 'x'.repeat(17_000) }), /16 KiB/],
      ['a b', /one token/],
    ]) {
      const { response } = await check(guard, token);
      expect(response.status).toBe(401);
      expect(response.headers.get('www-authenticate')).toMatch(/^Bearer error="invalid_token"/);
      expect((await response.json()).error_description).toMatch(reason);
    }
  });

  test('clock tolerance is a setting', async () => {
    const token = mock.token({ exp: Date.now() / 1000 - 30 });
    expect([await statusOf(guard, token), await statusOf(guardWith({ clockTolerance: 90 }), token)]).toEqual([
      401, 200,
    ]);
  });

  test('each scheme vouches only for its own issuer, and a policy can demand one', async () => {
    const other = await mockIssuer();
    const verify = (token) => (token === 'local' ? { sub: 'me' } : undefined);
    const partner = { authority: other.url, audience: 'orders', roleClaim: 'realm.roles' };
    const both = guardWith({ schemes: { partner, own: { verify } } });
    const theirs = other.token({ realm: { roles: ['admin'] } });
    expect(await check(both, theirs, { scheme: 'partner', roles: ['admin'] })).toMatchObject({ scheme: 'partner' });
    expect(await statusOf(both, mock.token(), { scheme: 'partner' })).toBe(403);
    expect(await statusOf(both, other.token({ iss: mock.url }))).toBe(401);
    expect([await statusOf(both, 'local', { scheme: 'own' }), await statusOf(both, 'other')]).toEqual([200, 401]);
  });

  test('with a real issuer, introspection sees a revocation at once and fails closed', async () => {
    const secret = 'a secret: with + signs & 100% of the length';
    const issuer = await startTestIssuer({
      apis: { orders: { scopes: ['read'], profile: 'spring' } },
      clients: { job: { type: 'machine', secret, scopes: ['read'] } },
    });
    try {
      const { access_token: token } = await (await discover(issuer, 'job')).machineToken();
      const asking = (clientSecret) =>
        guardWith({ authority: issuer.url, introspection: { clientId: 'job', clientSecret } });
      const strict = asking(secret);
      expect(await statusOf(strict, token, { scopes: ['read'] })).toBe(200);
      const body = new URLSearchParams({ token, client_id: 'job', client_secret: secret });
      await issuer.fetch('/oauth/revoke', { method: 'POST', body });
      expect(await statusOf(strict, token)).toBe(401);
      expect(await statusOf(guardWith({ authority: issuer.url }), token)).toBe(200);
      expect(await statusOf(asking('wrong'), token)).toBe(503);
    } finally {
      await issuer.close();
    }
  });
});

describe('policies', () => {
  test.each([
    [{ scopes: ['a', 'b'] }, { scope: ['a', 'b'] }, { scope: 'a bb' }],
    [{ scopes: ['a'] }, { scp: 'a b' }, {}],
    [{ roles: ['x', 'y'] }, { roles: 'y' }, { roles: 'x y' }],
    [{ users: ['ada'] }, {}, { sub: '7', preferred_username: 'ada' }],
    [{ users: ['ada'] }, { client_id: 'shop' }, { client_id: 'ada' }],
    [{ claims: { tenant: [42] } }, { tenant: [1, 42] }, { tenant: '42' }],
    [{ claims: { constructor: [] } }, { constructor: 'x' }, {}],
    [{ anyOf: [{ roles: ['x'] }, { scopes: ['a'] }] }, { scope: 'a' }, { scope: 'x' }],
    [{ test: async (claims, request) => request.method === 'GET' && claims.ok }, { ok: true }, { ok: 'yes' }],
  ])('%j lets in %j and not %j', async (policy, good, bad) => {
    expect(await statusOf(guard, mock.token(good), policy)).toBe(200);
    expect(await statusOf(guard, mock.token(bad), policy)).toBe(403);
  });

  test.each([
    [{ policies: { a: { role: ['x'] } } }, /unknown key "role"/],
    [{ policies: { a: { anyOf: [{ roles: [] }] } } }, /a.anyOf\[0\]: roles must be/],
    [{ policies: { a: { roles: undefined } } }, /roles must be/],
    [{ policies: { a: {} } }, /is empty/],
    [{ policies: { a: { scheme: 'b' } } }, /scheme "b" is unknown/],
    [{ fallbackPolicy: 'toString' }, /policy "toString" is unknown/],
    [{ audience: undefined }, /needs an audience/],
    [{ audiences: ['a'] }, /unknown option "audiences"/],
    [{ clockTolerance: '5' }, /number of seconds/],
    [{ authority: 'http://issuer.invalid' }, /allowHttp/],
    [{ verify: () => ({}) }, /Remove authority/],
  ])('%j fails at start-up', (options, message) => {
    expect(() => guardWith(options)).toThrow(message);
  });

  test.each(['koa', 'express'])('an unknown name fails when the %s route is declared', (framework) => {
    expect(() => guard[framework]('writer')).toThrow('policy "writer" is unknown');
  });
});
