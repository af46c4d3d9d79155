import { expect, test } from '@jest/globals';
import { OFFLINE, ada } from '../declarations.js';
import { endpointsBelow } from './discovery.js';

export function addressSuite(parties, { publicOrigin, path }) {
  const basePath = path.replace(/\/$/, '');

  test('advertises its endpoints below the issuer, also at the address of RFC 8414 §3.1', async () => {
    const { url, origin } = parties.issuer;
    const expected = { issuer: url, ...endpointsBelow(url.replace(/\/$/, '')) };
    expect(parties.clients.shop.config.serverMetadata()).toMatchObject(expected);
    const response = await fetch(`${origin}/.well-known/oauth-authorization-server${basePath}`);
    expect(await response.json()).toMatchObject(expected);
  });

  test('runs every flow, with cookies that fit its address', async () => {
    const { issuer, clients, claimsOf } = parties;
    const pending = await clients.partner.authorize(ada, OFFLINE);
    const tokens = await clients.partner.refresh((await clients.partner.redeem(pending)).refresh_token);
    expect((await claimsOf(tokens)).iss).toBe(issuer.url);
    expect((await claimsOf(await clients.billing.machineToken())).iss).toBe(issuer.url);
    expect(await clients.partner.userinfo(tokens.access_token)).toEqual({ sub: 'user-1' });

    const { browser } = pending;
    const farewell = await browser.press(await browser.open(clients.partner.logoutUrl()), 'Sign out');
    expect([farewell.status, farewell.leftTo]).toEqual([200, undefined]);
    expect(browser.cookies).not.toEqual([]);
    for (const cookie of browser.cookies) {
      expect(cookie).toMatchObject({ secure: publicOrigin !== undefined, httpOnly: true });
      expect(`${cookie.path}/`).toMatch(new RegExp(`^${basePath}/`));
    }
  });

  if (basePath === '') return;

  test.each(['', `${basePath}x`])('answers nothing at "%s", beside its path', async (prefix) => {
    expect((await fetch(`${parties.issuer.origin}${prefix}/.well-known/jwks.json`)).status).toBe(404);
  });
}
