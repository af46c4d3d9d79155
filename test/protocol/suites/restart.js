import { beforeAll, describe, expect, test } from '@jest/globals';
import { asksForPassword } from '../../support/browser.js';
import { MINUTE, moveClock } from '../../support/time.js';
import { OFFLINE, ada, bob, declarations } from '../declarations.js';
import { errorOf, scopesOf } from '../parties.js';

export function restartSuite(parties) {
  const { clients, authorize, signIn, claimsOf } = parties;
  const publishedKeys = async () => (await parties.issuer.fetch('/.well-known/jwks.json')).json();

  function restartWith(change) {
    const declared = declarations();
    change(declared);
    return parties.issuer.restart(declared);
  }

  test('keys, sessions, codes, refresh tokens and reuse detection survive', async () => {
    const keys = await publishedKeys();
    const first = await signIn('shop', OFFLINE);
    const second = await clients.shop.refresh(first.refresh_token);
    const pending = await authorize('shop', OFFLINE);
    await parties.issuer.restart();

    expect(await publishedKeys()).toEqual(keys);
    expect(await clients.shop.userinfo(second.access_token)).toEqual({ sub: 'user-1' });
    expect((await clients.shop.begin(OFFLINE, pending.browser)).page.leftTo.searchParams.has('code')).toBe(true);
    expect(await claimsOf(await clients.shop.redeem(pending))).toMatchObject({ sub: 'user-1' });
    const third = await clients.shop.refresh(second.refresh_token);
    moveClock(MINUTE);
    expect(await errorOf(clients.shop.refresh(first.refresh_token))).toBe('invalid_grant');
    expect(await errorOf(clients.shop.refresh(third.refresh_token))).toBe('invalid_grant');
  });

  test.each([
    ['removed', ({ users }) => delete users.bob],
    ['disabled', ({ users }) => (users.bob.disabled = true)],
    ['given a new password', ({ users }) => (users.bob.password = 'another long password')],
  ])('a user who was %s loses every way in', async (_, change) => {
    await parties.issuer.restart();
    const pending = await clients.shop.authorize(bob, OFFLINE);
    const { browser } = pending;
    const tokens = await clients.shop.signIn(bob, OFFLINE, browser);
    await restartWith(change);

    expect(await errorOf(clients.shop.redeem(pending))).toBe('invalid_grant');
    expect(await errorOf(clients.shop.refresh(tokens.refresh_token))).toBe('invalid_grant');
    expect(await errorOf(clients.shop.userinfo(tokens.access_token))).toBe('invalid_token');
    const { page } = await clients.shop.begin(OFFLINE, browser);
    expect(asksForPassword(page)).toBe(true);
    expect(asksForPassword(await browser.submit(page, bob))).toBe(true);
    expect((await clients.shop.signIn(ada, OFFLINE, browser)).claims().sub).toBe('user-1');
  });

  describe('with changed declarations', () => {
    const before = {};

    beforeAll(async () => {
      await parties.issuer.restart();
      before.suite = await signIn('suite', { scope: 'openid roles offline_access ledger:read' });
      before.shop = await signIn('shop', { scope: 'offline_access orders:read orders:write' });
      before.strict = await signIn('strict', OFFLINE);
      before.portal = await signIn('portal', OFFLINE);
      await restartWith((declared) => {
        Object.assign(declared.users.ada, { roles: ['guest'], claims: { 'tenant-id': '43' } });
        declared.clients.shop.scopes = ['orders:read'];
        declared.clients.strict.scopes = ['stock:read'];
        delete declared.clients.portal;
      });
    });
    const refresh = (clientId) => clients[clientId].refresh(before[clientId].refresh_token);

    test("a refresh reads the user's roles and claims anew, and rbac follows", async () => {
      const tokens = await refresh('suite');
      const claims = await claimsOf(tokens);
      expect(claims).toMatchObject({ roles: ['guest'], 'tenant-id': '43' });
      expect(tokens.claims().roles).toEqual(['guest']);
      expect([...scopesOf(tokens), ...scopesOf(claims), ...(claims.permissions ?? [])]).not.toContain('ledger:read');
    });

    test('a refresh drops a scope that the client has lost', async () => {
      expect(scopesOf(await claimsOf(await refresh('shop')))).toEqual(['offline_access', 'orders:read']);
    });

    test('a refresh is refused for an API that the client has lost', async () => {
      expect(await errorOf(refresh('strict'))).toMatch(/^invalid_(target|grant)$/);
    });

    test("a removed client's tokens are refused", async () => {
      expect(await errorOf(refresh('portal'))).toBe('invalid_client');
      expect(await errorOf(clients.portal.userinfo(before.portal.access_token))).toBe('invalid_token');
    });
  });
}
