import { afterAll, afterEach, beforeAll, expect, jest, test } from '@jest/globals';
import * as oidc from 'openid-client';
import { createBrowser } from '../../support/browser.js';
import { alterToken, discover, formOf } from '../../support/flows.js';
import { startTestIssuer } from '../../support/issuer.js';
import { MINUTE, moveClock } from '../../support/time.js';
import { CALLBACK, OFFLINE, ORDERS, ada, bob, declarations, secretOf } from '../declarations.js';
import { errorOf, refusalOf } from '../parties.js';

function declared() {
  const all = declarations();
  all.apis.orders.introspectors = ['hub', 'blog'];
  all.clients.old = { type: 'native', grants: ['password', 'refresh_token'], scopes: ['orders:read', 'ledger:read'] };
  all.clients.monitor.rateLimit = '1/1m';
  all.users.eve = { password: bob.password, disabled: true };
  return all;
}

export function tokenQuerySuite() {
  let issuer;
  const clients = {};
  const ask = (id, token) => oidc.tokenIntrospection(clients[id].config, token);
  const isActive = async (id, token) => (await ask(id, token)).active;
  const revoke = (id, token, hint) => oidc.tokenRevocation(clients[id].config, token, hint);
  const machineToken = async () => (await clients.billing.machineToken()).access_token;
  const byPassword = (user, more = OFFLINE, id = 'old') =>
    oidc.genericGrantRequest(clients[id].config, 'password', { ...user, ...more });
  const post = (path, parameters) => issuer.fetch(path, { method: 'POST', body: formOf(parameters) });

  beforeAll(async () => {
    issuer = await startTestIssuer(declared(), { store: 'sqlite' });
    for (const id of issuer.config.clients.keys()) clients[id] = await discover(issuer, id);
  });
  afterEach(() => jest.restoreAllMocks());
  afterAll(() => issuer?.close());

  test("issuing a machine's token writes nothing, and its client and a listed introspector can read it", async () => {
    const records = async () => {
      const found = [];
      for await (const record of issuer.store.dump()) found.push(record);
      return found;
    };
    const before = await records();
    const token = await machineToken();
    expect(await records()).toEqual(before);
    const answer = { active: true, sub: 'billing', aud: ORDERS, scope: 'orders:read orders:write', region: 'eu' };
    expect([await ask('billing', token), await ask('hub', token)]).toMatchObject([answer, answer]);
  });

  test.each([
    ['a client that is not listed', 'monitor', machineToken],
    ['a listed client with no secret', 'blog', machineToken],
    [
      'an introspector of another API',
      'hub',
      async () => (await byPassword(ada, { scope: 'ledger:read' })).access_token,
    ],
    ['an introspector, of a refresh token', 'hub', async () => (await byPassword(ada)).refresh_token],
    ['its client, of an ID token', 'old', async () => (await byPassword(ada)).id_token],
    ['its client, of an altered token', 'billing', async () => alterToken(await machineToken(), { scope: 'more' })],
    ['anyone, of junk', 'billing', () => 'junk'],
  ])('%s learns only "inactive"', async (_, id, getToken) => {
    expect(await ask(id, await getToken())).toEqual({ active: false });
  });

  test.each(['/oauth/introspect', '/oauth/revoke'])('%s needs the secret, and a token', async (path) => {
    const token = await machineToken();
    const billing = { client_id: 'billing', client_secret: secretOf('billing') };
    const requests = [
      { token },
      { token, client_id: 'billing' },
      { ...billing, token, client_secret: 'wrong' },
      billing,
    ];
    for (const request of requests) expect([400, 401]).toContain((await post(path, request)).status);
    expect(await isActive('billing', token)).toBe(true);
  });

  test('a client that has used up its rateLimit can still revoke', async () => {
    const { access_token } = await clients.monitor.machineToken({ audience: 'mail' });
    await revoke('monitor', access_token);
    expect(await isActive('monitor', access_token)).toBe(false);
  });

  test('a pushed request gives one code, also when its two sign-ins outlast it', async () => {
    const url = await oidc.buildAuthorizationUrlWithPAR(clients.portal.config, { redirect_uri: CALLBACK, ...OFFLINE });
    const browsers = [createBrowser(issuer), createBrowser(issuer)];
    const pages = await Promise.all(browsers.map((browser) => browser.open(url)));
    moveClock(2 * MINUTE);
    const gotCode = async (index) => (await browsers[index].submit(pages[index], ada)).leftTo?.searchParams.has('code');
    expect([await gotCode(0), Boolean(await gotCode(1))]).toEqual([true, false]);
  });

  test('an expired token is inactive', async () => {
    const token = await machineToken();
    moveClock(10 * MINUTE);
    expect(await isActive('billing', token)).toBe(false);
  });

  test('a revoked access token is inactive, alone, whatever the hint', async () => {
    const [token, other] = [await machineToken(), await machineToken()];
    await revoke('billing', token, { token_type_hint: 'refresh_token' });
    await revoke('billing', token);
    await revoke('billing', 'junk');
    expect([await isActive('hub', token), await isActive('hub', other)]).toEqual([false, true]);

    const tokens = await clients.shop.signIn(ada, OFFLINE);
    await revoke('shop', tokens.access_token);
    expect(await errorOf(clients.shop.userinfo(tokens.access_token))).toBe('invalid_token');
    expect(await isActive('shop', tokens.refresh_token)).toBe(true);
  });

  test('a revoked refresh token ends its family and its access tokens, and no other sign-in', async () => {
    const [first, other] = [await byPassword(ada), await byPassword(ada)];
    const second = await clients.old.refresh(first.refresh_token);
    expect(await isActive('old', first.refresh_token)).toBe(false);
    expect(await ask('old', second.refresh_token)).toMatchObject({ active: true, sub: 'user-1' });
    await revoke('old', second.refresh_token);

    expect([await isActive('hub', first.access_token), await isActive('hub', other.access_token)]).toEqual([
      false,
      true,
    ]);
    expect(await errorOf(clients.old.userinfo(second.access_token))).toBe('invalid_token');
    expect(await errorOf(clients.old.refresh(second.refresh_token))).toBe('invalid_grant');
    expect(issuer.logs).toContainEqual(expect.objectContaining({ reason: 'asked_by_client', client: 'old' }));
  });

  test.each(['access_token', 'refresh_token'])(
    'not even an introspector may revoke the %s of another',
    async (kind) => {
      const token = (await byPassword(ada))[kind];
      expect(await errorOf(revoke('hub', token))).toBe('unauthorized_client');
      expect(await isActive('old', token)).toBe(true);
    },
  );

  test('the password grant gives the tokens of a sign-in, under the same rules', async () => {
    const tokens = await byPassword({ ...ada, username: 'ADA@example.com' }, { scope: 'openid email orders:read' });
    expect(tokens.claims()).toMatchObject({ sub: 'user-1', aud: 'old', email: 'ada@example.com' });
    expect([tokens.refresh_token, (await ask('hub', tokens.access_token)).username]).toEqual([undefined, 'ada']);
    expect((await byPassword(bob, { scope: 'openid ledger:read' })).scope).toBe('openid');
    expect(await errorOf(byPassword(ada, { scope: 'orders:write' }))).toBe('invalid_scope');
    expect(await errorOf(byPassword(ada, OFFLINE, 'portal'))).toBe('unauthorized_client');
    expect(await errorOf(byPassword({ username: 'ada' }))).toBe('invalid_request');
  });

  test('a refresh may repeat the scopes that the sign-in left out, and does not get them', async () => {
    const request = { scope: 'offline_access unknown ledger:read' };
    const { refresh_token } = await byPassword(bob, request);
    expect((await clients.old.refresh(refresh_token, request)).scope).toBe('offline_access');
  });

  test('a wrong password, an unknown user and a disabled user are refused alike', async () => {
    const users = [{ ...ada, password: 'wrong' }, ...['nobody', 'eve'].map((username) => ({ ...bob, username }))];
    for (const user of users) {
      const refusal = { error: 'invalid_grant', error_description: 'wrong username or password' };
      expect(await refusalOf(byPassword(user))).toEqual(refusal);
    }
  });

  test('a disabled user or client is inactive at once', async () => {
    const [tokens, token] = [await byPassword(bob), await machineToken()];
    const changed = declared();
    changed.users.bob.disabled = changed.clients.billing.disabled = true;
    await issuer.restart(changed);
    for (const inactive of [tokens.access_token, token]) expect(await isActive('hub', inactive)).toBe(false);
    expect(await isActive('old', tokens.refresh_token)).toBe(false);
    expect(
      (
        await post('/oauth/token', {
          grant_type: 'client_credentials',
          client_id: 'billing',
          client_secret: secretOf('billing'),
        })
      ).status,
    ).toBe(401);
  });

  test('failed password grants throttle the sign-in page too', async () => {
    const guess = { grant_type: 'password', client_id: 'old', username: 'ada', password: 'wrong', ...OFFLINE };
    await Promise.all(Array.from({ length: 10 }, () => post('/oauth/token', guess)));
    const refused = await post('/oauth/token', { ...guess, ...ada });
    expect([refused.status, refused.headers.has('retry-after')]).toEqual([429, true]);
    const { browser, page } = await clients.shop.begin(OFFLINE);
    expect((await browser.submit(page, ada)).status).toBe(429);
  });
}
