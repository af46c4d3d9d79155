import { RECENT_SIGN_IN } from '../../../dist/config/assurance.js';
import { asksForPassword, createBrowser } from '../../support/browser.js';
import { moveClock } from '../../support/time.js';
import { KINDS, linkOn, placeOf, textOf } from '../site.js';

const FACTOR_PAGES = ['authenticator', 'remove-authenticator', 'passkey', 'remove-passkey', 'new-recovery-codes'];
const SENSITIVE = { stored: ['password', ...FACTOR_PAGES], declared: FACTOR_PAGES };

export function gateSuite(site) {
  /** One request, whose redirect is not followed. */
  function send(browser, place, form, headers) {
    const url = new URL(`${site.issuer.url}/account/${place}`);
    const body = form && { method: 'POST', body: new URLSearchParams(form) };
    return site.issuer.fetch(url, { ...body, headers: { cookie: browser.cookieHeader(url), ...headers } });
  }

  async function signInAskedBy(answer) {
    const { status, headers } = await answer;
    const { pathname, searchParams } = new URL(headers.get('location'), site.issuer.url);
    return [status, pathname, searchParams.get('state'), searchParams.get('prompt')];
  }

  const tokenOf = async (browser) => (await browser.open('/account/authenticator')).forms[0].hidden.csrf;

  test.each(KINDS)('the home page leads a %s user through sign-in to their account, and out again', async (kind) => {
    const home = await createBrowser(site.issuer).open('/');
    const { user, browser, page } = await site.enter(kind, linkOn(home, 'Your account'));
    expect([page.url.href, page.headers.get('cache-control')]).toEqual([`${site.issuer.url}/account`, 'no-store']);
    expect(textOf(page)).toContain(`Signed in as ${user.username} &lt;img src=x`);

    await browser.press(await browser.open(linkOn(page, 'Sign out')), 'Sign out');
    expect(await site.isSignedIn(browser)).toBe(false);
  });

  test('without a session, every page and form leads to the sign-in', async () => {
    const stranger = createBrowser(site.issuer);
    for (const place of [...SENSITIVE.stored, 'sessions', 'apps']) {
      for (const form of [undefined, { all: 'others' }]) {
        const asked = await signInAskedBy(send(stranger, place, form));
        expect(asked.slice(0, 3)).toEqual([303, '/auth/authorize', place]);
      }
    }
  });

  test('an unknown page, and a post to a page without a form, are not found', async () => {
    const stranger = createBrowser(site.issuer);
    const answers = [send(stranger, 'constructor'), send(stranger, 'apps/x'), send(stranger, 'return', {})];
    answers.push(send(stranger, 'recovery-codes', {}));
    expect((await Promise.all(answers)).map(({ status }) => status)).toEqual([404, 404, 404, 404]);
  });

  test('the way back leads only to our own pages', async () => {
    const { browser } = await site.enter();
    for (const [state, path] of [
      ['apps', '/auth/account/apps'],
      ['remove-passkey.Ab_-1', '/auth/account/remove-passkey?id=Ab_-1'],
      ['remove-passkey.a&b=c', '/auth/account/remove-passkey'],
      ['https://app.example.com/', '/auth/account'],
      ['//app.example.com', '/auth/account'],
      ['/logout', '/auth/account'],
      ['return', '/auth/account'],
      ['__proto__', '/auth/account'],
    ]) {
      const { headers } = await send(browser, `return?${new URLSearchParams({ state })}`);
      expect([state, headers.get('location')]).toEqual([state, path]);
    }
  });

  test('an error, a lost cookie or a sign-in that is still old gives a page and no further redirect', async () => {
    const { browser } = await site.enter();
    const refused = await browser.open('/account/return?state=apps&error=access_denied&error_description=Call+us');
    const cookieless = await createBrowser(site.issuer).open('/account/return?state=apps&code=x');
    moveClock(RECENT_SIGN_IN + 2);
    const old = await browser.open('/account/return?state=password&code=x');

    for (const page of [refused, cookieless, old])
      expect([page.status, placeOf(page)]).toEqual([400, '/account/return']);
    expect(refused.html).not.toContain('Call us');
    expect(textOf(cookieless)).toContain('blocks cookies');
    expect(linkOn(cookieless, 'Try again').pathname).toBe('/auth/account/apps');
  });

  test.each(KINDS)("a %s user's form needs this browser's token, from this site", async (kind) => {
    const { user, browser } = await site.enter(kind);
    const { browser: second } = await site.signIn(user);
    const [own, other] = [await tokenOf(browser), await tokenOf(second)];
    for (const place of [...SENSITIVE[kind], 'sessions', 'apps']) {
      const answers = await Promise.all([
        send(browser, place, { all: 'others' }),
        send(browser, place, { all: 'others', csrf: other }),
        send(browser, place, { all: 'others', csrf: own }, { origin: 'https://app.example.com' }),
      ]);
      expect([place, ...answers.map(({ status }) => status)]).toEqual([place, 403, 403, 403]);
    }
    expect(await site.isSignedIn(second)).toBe(true);
  });

  test.each(KINDS)("a %s user's credentials need a recent sign-in, to see the form and to send it", async (kind) => {
    const { user, browser } = await site.enter(kind);
    const csrf = await tokenOf(browser);
    moveClock(RECENT_SIGN_IN - 10);
    expect((await send(browser, 'authenticator')).status).toBe(200);
    moveClock(12);
    for (const place of SENSITIVE[kind]) {
      for (const form of [undefined, { csrf }]) {
        expect(await signInAskedBy(send(browser, place, form))).toEqual([303, '/auth/authorize', place, 'login']);
      }
    }
    for (const place of ['', 'sessions', 'apps']) expect((await send(browser, place)).status).toBe(200);

    const question = await browser.open('/account/authenticator');
    expect(asksForPassword(question)).toBe(true);
    expect(placeOf(await browser.submit(question, user))).toBe('/account/authenticator');
  });
}
