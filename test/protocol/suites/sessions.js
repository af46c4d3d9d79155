import { expect, test } from '@jest/globals';
import { asksForConsent, asksForPassword, createBrowser } from '../../support/browser.js';
import { alterToken } from '../../support/flows.js';
import { DAY, MINUTE, moveClock } from '../../support/time.js';
import { GOODBYE, OFFLINE, ada, bob } from '../declarations.js';
import { errorOf } from '../parties.js';

export function sessionSuite(parties) {
  const { clients } = parties;
  const firstPage = async (clientId, parameters, browser) => (await clients[clientId].begin(parameters, browser)).page;
  const hasCode = (page) => page.leftTo?.searchParams.has('code') ?? false;
  const isSignedIn = async (browser) => hasCode(await firstPage('portal', { ...OFFLINE, prompt: 'none' }, browser));

  async function startSession(user = ada) {
    const browser = createBrowser(parties.issuer);
    return { browser, tokens: await clients.shop.signIn(user, OFFLINE, browser) };
  }

  test('one sign-in serves other clients, until the session ends', async () => {
    const { browser } = await startSession();
    expect(await isSignedIn(browser)).toBe(true);
    moveClock(14 * DAY + MINUTE);
    expect(await isSignedIn(browser)).toBe(false);
  });

  test.each([{ prompt: 'login' }, { max_age: '30' }])('%j asks for the password again', async (parameters) => {
    const { browser } = await startSession();
    moveClock(MINUTE);
    expect(asksForPassword(await firstPage('shop', { ...OFFLINE, ...parameters }, browser))).toBe(true);
    expect((await clients.shop.signIn(ada, { ...OFFLINE, ...parameters }, browser)).claims().sub).toBe('user-1');
  });

  test.each(['shop', 'desktop'])('%s is first-party: no consent, even with prompt=consent', async (clientId) => {
    const { browser } = await startSession();
    expect(hasCode(await firstPage(clientId, { ...OFFLINE, prompt: 'consent' }, browser))).toBe(true);
  });

  test('a third party gets nothing without consent', async () => {
    const { browser } = await startSession(bob);
    const denied = await browser.press(await firstPage('partner', OFFLINE, browser), 'Deny');
    const silent = await firstPage('partner', { ...OFFLINE, prompt: 'none' }, browser);
    const errors = [denied, silent].map(({ leftTo }) => leftTo.searchParams.get('error'));
    expect(errors).toEqual(['access_denied', 'consent_required']);
  });

  test('consent is remembered for that user and those scopes', async () => {
    expect((await clients.partner.signIn(ada, OFFLINE)).refresh_token).toEqual(expect.any(String));
    const { browser } = await startSession();
    expect(hasCode(await firstPage('partner', OFFLINE, browser))).toBe(true);
    for (const parameters of [
      { scope: 'orders:write' },
      { scope: 'openid email' },
      { ...OFFLINE, prompt: 'consent' },
    ]) {
      expect(asksForConsent(await firstPage('partner', parameters, browser))).toBe(true);
    }
    expect(asksForConsent(await firstPage('partner', OFFLINE, (await startSession(bob)).browser))).toBe(true);
  });

  test('logout ends the session and its unredeemed codes, and returns to the client', async () => {
    const { browser, tokens } = await startSession();
    const pending = await clients.shop.authorize(ada, OFFLINE, browser);
    const request = { id_token_hint: tokens.id_token, post_logout_redirect_uri: GOODBYE, state: 'bye' };
    const page = await browser.press(await browser.open(clients.shop.logoutUrl(request)), 'Sign out');
    expect(page.leftTo.href).toBe(`${GOODBYE}?state=bye`);
    expect(await isSignedIn(browser)).toBe(false);
    expect(await errorOf(clients.shop.redeem(pending))).toBe('invalid_grant');
  });

  test.each([
    ['a logout from the app', ({ id_token }) => clients.shop.logoutUrl({ id_token_hint: id_token })],
    ['a logout at the issuer', () => '/logout'],
  ])('offline access outlives %s, long after the ID token has expired', async (_, logoutUrl) => {
    const { browser, tokens } = await startSession();
    moveClock(DAY);
    await browser.press(await browser.open(logoutUrl(tokens)), 'Sign out');
    expect(await isSignedIn(browser)).toBe(false);
    await expect(clients.shop.refresh(tokens.refresh_token)).resolves.toHaveProperty('access_token');
  });

  test('another user may take the browser over, and the first keeps offline access', async () => {
    const { browser, tokens } = await startSession();
    expect((await clients.shop.signIn(bob, { ...OFFLINE, prompt: 'login' }, browser)).claims().sub).toBe('bob');
    expect((await clients.portal.signIn(ada, OFFLINE, browser)).claims().sub).toBe('bob');
    expect((await clients.shop.refresh(tokens.refresh_token)).claims().sub).toBe('user-1');
  });

  test('the logout request may be a POST (RP-Initiated Logout §2)', async () => {
    const { browser, tokens } = await startSession();
    const body = new URLSearchParams({ id_token_hint: tokens.id_token, post_logout_redirect_uri: GOODBYE });
    const page = await browser.open('/logout', { method: 'POST', body });
    expect(page.status).toBe(200);
    expect((await browser.press(page, 'Sign out')).leftTo.href).toBe(GOODBYE);
  });

  test('logout needs the confirmation of the user, from its own form', async () => {
    const { browser } = await startSession();
    const page = await browser.open('/logout');
    expect((await browser.submit(page, { logout: 'yes', xsrf: 'wrong' })).status).toBe(400);
    expect(await isSignedIn(browser)).toBe(true);
    expect(await browser.press(page, 'Sign out')).toMatchObject({ status: 200, leftTo: undefined });
    expect(await isSignedIn(browser)).toBe(false);
  });

  test('logout refuses a return address that is not declared, and an altered ID token', async () => {
    const { browser, tokens } = await startSession();
    for (const request of [
      { id_token_hint: tokens.id_token, post_logout_redirect_uri: 'https://other.example.com/' },
      { id_token_hint: alterToken(tokens.id_token, { sub: 'bob' }), post_logout_redirect_uri: GOODBYE },
    ]) {
      const page = await browser.open(clients.shop.logoutUrl(request));
      expect(page).toMatchObject({ status: 400, leftTo: undefined, forms: [] });
    }
  });
}
