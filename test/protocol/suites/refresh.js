import { expect, test } from '@jest/globals';
import { StoreUnavailableError } from '../../../dist/store/store.js';
import { DAY, MINUTE, moveClock } from '../../support/time.js';
import { OFFLINE, ORDERS, ada, bob } from '../declarations.js';
import { errorOf, scopesOf } from '../parties.js';

export function refreshSuite(parties) {
  const { clients, signIn, claimsOf } = parties;
  const start = async (clientId = 'shop', parameters = OFFLINE) => (await signIn(clientId, parameters)).refresh_token;
  const next = async (token, clientId = 'shop') => (await clients[clientId].refresh(token)).refresh_token;

  test.each([
    ['without offline_access', 'shop', { scope: 'openid orders:read' }],
    ['for a client without the grant', 'kiosk', OFFLINE],
  ])('there is no refresh token %s', async (_, clientId, parameters) => {
    const tokens = await signIn(clientId, parameters);
    expect([tokens.refresh_token, scopesOf(tokens)]).toEqual([undefined, ['openid', 'orders:read']]);
  });

  test.each(['shop', 'portal'])('each refresh by %s gives new tokens for the same sign-in', async (clientId) => {
    const first = await signIn(clientId, OFFLINE);
    const second = await clients[clientId].refresh(first.refresh_token);
    const third = await next(second.refresh_token, clientId);
    expect(new Set([first.refresh_token, second.refresh_token, third]).size).toBe(3);
    const { sub, grant_id } = await claimsOf(first);
    expect(await claimsOf(second)).toMatchObject({ sub, grant_id, aud: ORDERS });
    expect([second.claims().sub, scopesOf(second)]).toEqual([sub, scopesOf(first)]);
  });

  test('a refresh may narrow the scopes for one token', async () => {
    const token = await start('shop', { scope: 'offline_access orders:read orders:write' });
    const narrow = await clients.shop.refresh(token, { scope: 'orders:read' });
    expect((await claimsOf(narrow)).scope).toBe('orders:read');
    expect(scopesOf(await claimsOf(await clients.shop.refresh(narrow.refresh_token)))).toContain('orders:write');
  });

  test.each([
    ['more scopes', 'strict', { scope: 'orders:read email' }, 'invalid_scope'],
    ['another API', 'strict', { audience: 'stock' }, 'invalid_target'],
    ['another client', 'portal', {}, 'invalid_grant'],
  ])('a refresh for %s is refused, and does not use the token up', async (_, clientId, parameters, error) => {
    const token = await start('strict');
    expect(await errorOf(clients[clientId].refresh(token, parameters))).toBe(error);
    await expect(next(token, 'strict')).resolves.toEqual(expect.any(String));
  });

  test('a refresh cannot add a scope that the client may have but the sign-in lacks', async () => {
    expect(await errorOf(clients.shop.refresh(await start(), { scope: 'orders:write' }))).toBe('invalid_scope');
  });

  test('a refresh that names one API and the scopes of another is refused', async () => {
    const token = await start('suite', { scope: 'openid offline_access orders:read', audience: 'orders' });
    const both = await start('suite', { scope: 'openid offline_access orders:read stock:read', audience: 'orders' });
    const mismatch = { audience: 'orders', scope: 'openid stock:read' };
    expect(await errorOf(clients.suite.refresh(token, mismatch))).toBe('invalid_scope');
    expect(await errorOf(clients.suite.refresh(both, mismatch))).toBe('invalid_scope');
  });

  test('no token is issued with no scope at all', async () => {
    const pending = await clients.suite.authorize(bob, { scope: 'orders:read ledger:read' });
    expect(await errorOf(clients.suite.redeem(pending, { audience: 'ledger' }))).toBe('invalid_scope');
  });

  test("prompt=login lets another user in where the session's user has none of the scopes", async () => {
    const { browser } = await clients.suite.authorize(bob, { scope: 'openid' });
    const tokens = await clients.suite.signIn(ada, { scope: 'ledger:read', prompt: 'login' }, browser);
    expect(await claimsOf(tokens)).toMatchObject({ sub: 'user-1', scope: 'ledger:read' });
  });

  test('a token whose answer never left works past the grace window, but not for ever', async () => {
    const token = await start();
    const { store } = parties.issuer;
    const { commit } = store;
    store.commit = async (changes) => {
      store.commit = commit;
      await commit(changes);
      throw new StoreUnavailableError('the answer to the write was lost');
    };
    const request = { grant_type: 'refresh_token', client_id: 'shop', refresh_token: token };
    expect((await parties.postToken(request)).status).toBe(503);

    moveClock(14 * MINUTE);
    expect((await parties.postToken(request)).status).toBe(200);
    moveClock(MINUTE);
    expect((await parties.postToken(request)).body.error).toBe('invalid_grant');
  });

  test('a web app cannot refresh without its secret', async () => {
    const request = { grant_type: 'refresh_token', client_id: 'portal', refresh_token: await start('portal') };
    expect((await parties.postToken(request)).body.error).toBe('invalid_client');
  });

  test('a repeat after the grace revokes that family and no other', async () => {
    const [token, sibling] = [await start(), await start()];
    const successor = await clients.shop.refresh(token);
    moveClock(11);
    expect(await errorOf(next(token))).toBe('invalid_grant');
    expect(await errorOf(next(successor.refresh_token))).toBe('invalid_grant');
    expect(await errorOf(clients.shop.userinfo(successor.access_token))).toBe('invalid_token');
    await expect(next(sibling)).resolves.toEqual(expect.any(String));
  });

  test('repeats do not extend the grace', async () => {
    const token = await start();
    moveClock(0);
    await next(token);
    moveClock(8);
    await next(token);
    moveClock(8);
    expect(await errorOf(next(token))).toBe('invalid_grant');
  });

  test('only the token just used has grace', async () => {
    const token = await start();
    const latest = await next(await next(token));
    expect(await errorOf(next(token))).toBe('invalid_grant');
    expect(await errorOf(next(latest))).toBe('invalid_grant');
  });

  test('with a grace of zero, any repeat revokes the family', async () => {
    const token = await start('strict');
    moveClock(0);
    const successor = await next(token, 'strict');
    expect(await errorOf(next(token, 'strict'))).toBe('invalid_grant');
    expect(await errorOf(next(successor, 'strict'))).toBe('invalid_grant');
  });

  test.each([
    ['shop', 30 * DAY],
    ['strict', 60 * MINUTE],
  ])('the lifetime for %s counts from the sign-in, however often it refreshes', async (clientId, lifetime) => {
    const token = await start(clientId);
    moveClock(lifetime - MINUTE);
    const successor = await next(token, clientId);
    moveClock(2 * MINUTE);
    expect(await errorOf(next(successor, clientId))).toBe('invalid_grant');
  });
}
