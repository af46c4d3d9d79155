import { jest } from '@jest/globals';
import { readFactors } from '../../../dist/directory/factors/reset.js';
import { MARKUP } from '../../pages/site.js';
import { totpCode, TOTP_STEP_MS, wrongTotpCode } from '../../support/authenticator.js';
import { createBrowser } from '../../support/browser.js';
import { addApp, enterCode, passSecondStep, recoveryCodesOn, secretOn } from '../../support/second-step.js';
import { moveClock } from '../../support/time.js';
import { KINDS, linkOn, placeOf, setUpApp, setUpPasskey, textOf } from '../site.js';

export function factorSuite(site) {
  const factorsOf = ({ id }) => readFactors(site.issuer.store, id);

  async function codeWorks(user, code) {
    const { browser, page } = await site.signIn(user);
    return placeOf(await enterCode(browser, page, code)) === '/account';
  }

  async function follow(browser, link, button) {
    return browser.press(await browser.open(linkOn(await browser.open('/account'), link)), button);
  }

  describe.each(KINDS)('of a %s user', (kind) => {
    test('a first authenticator app brings recovery codes, and this session alone counts as mfa', async () => {
      const { user, browser, page: form } = await site.enter(kind, '/account/authenticator');
      const { browser: other } = await site.signIn(user);
      const mistyped = await browser.submit(form, { code: wrongTotpCode(secretOn(form)) });
      expect([mistyped.status, secretOn(mistyped)]).toEqual([400, secretOn(form)]);

      const page = await addApp(browser, mistyped);
      expect([placeOf(page), recoveryCodesOn(page).length]).toEqual(['/account/recovery-codes', 10]);
      const again = await browser.open(page.url);
      expect([recoveryCodesOn(again), textOf(again)]).toEqual([[], expect.stringContaining('shown only once')]);
      expect(textOf(again)).toContain('10 left');
      expect((await site.shop.signIn(user, { scope: 'openid' }, browser)).claims().amr).toEqual(['pwd', 'otp', 'mfa']);
      expect(await site.isSignedIn(other)).toBe(false);
    });

    test('the app is replaced and the codes are renewed, and the old ones stop working', async () => {
      const { user, browser } = await site.enter(kind);
      const first = await setUpApp(browser);
      moveClock(30);
      const second = await setUpApp(browser);
      expect(placeOf(second.page)).toBe('/account');
      expect([first.page, second.page].map((page) => textOf(page).includes('the old one no longer works'))).toEqual([
        false,
        true,
      ]);
      const renewed = await follow(browser, 'Make new recovery codes', 'Make new codes');

      const next = Date.now() + TOTP_STEP_MS;
      const codes = [totpCode(first.secret, next), totpCode(second.secret, next)];
      codes.push(recoveryCodesOn(first.page)[0], recoveryCodesOn(renewed)[0]);
      const outcomes = [];
      for (const code of codes) outcomes.push(await codeWorks(user, code));
      expect(outcomes).toEqual([false, true, false, true]);
      expect(textOf(await browser.open('/account'))).toContain('9 left');
    });

    test('passkeys are added by name, and each factor is removed only after a question', async () => {
      const { user, browser } = await site.enter(kind);
      expect(recoveryCodesOn(await setUpPasskey(browser, 'Laptop'))).toHaveLength(10);
      const overview = await setUpPasskey(browser, MARKUP);
      expect([overview.html.includes(MARKUP), textOf(overview).includes('&lt;img src=x')]).toEqual([false, true]);
      await setUpApp(browser);

      const question = await browser.open(linkOn(overview, 'Remove passkey Laptop'));
      expect((await factorsOf(user)).passkeys).toHaveLength(2);
      expect(textOf(await browser.press(question, 'Remove'))).toContain('The passkey is removed');
      expect(textOf(await browser.press(question, 'Remove'))).toContain('no longer there');
      await follow(browser, 'Remove authenticator app', 'Remove');
      const { totp, passkeys } = await factorsOf(user);
      expect([totp, passkeys.map(({ name }) => name)]).toEqual([undefined, [MARKUP]]);
      expect(site.changesBy(user)).toHaveLength(5);
    });

    test('the last factor may go, with a warning, where none is required', async () => {
      const { user, browser } = await site.enter(kind);
      await setUpApp(browser);
      const question = await browser.open('/account/remove-authenticator');
      expect(textOf(question)).toContain('your password alone will sign you in');
      await browser.press(question, 'Remove');
      expect(await factorsOf(user)).toEqual({ passkeys: [], recoveryCodesLeft: 0 });
      expect(textOf(await browser.open('/account/new-recovery-codes'))).toContain('Add one first');
    });

    test('the last factor stays where a role requires one', async () => {
      const user = await site.newUser(kind, { guarded: true });
      const { browser, page } = await site.signIn(user);
      await passSecondStep(browser, page, {});

      const told = await browser.open('/account/remove-authenticator');
      expect([textOf(told), told.forms]).toEqual([expect.stringContaining('only second factor'), []]);
      const borrowed = await browser.open('/account/new-recovery-codes');
      expect((await browser.submit(borrowed, {}, { action: told.url })).status).toBe(409);
      expect((await factorsOf(user)).totp).toBeDefined();
    });
  });

  test("another user's passkey can be neither seen nor removed", async () => {
    const [owner, rival] = [await site.enter(), await site.enter()];
    for (const { browser } of [owner, rival]) await setUpPasskey(browser, 'Phone');
    const action = linkOn(await owner.browser.open('/account'), 'Remove passkey Phone');
    const borrowed = await rival.browser.open('/account/new-recovery-codes');
    for (const page of [await rival.browser.open(action), await rival.browser.submit(borrowed, {}, { action })]) {
      expect(textOf(page)).toContain('no longer there');
    }
    for (const { user } of [owner, rival]) expect((await factorsOf(user)).passkeys).toHaveLength(1);
  });

  test('the cookie that carries recovery codes opens only in its own session, for a minute', async () => {
    const [owner, rival] = [await site.enter(), await site.enter()];
    const answers = jest.spyOn(site.issuer, 'fetch');
    const { page } = await setUpApp(owner.browser);
    const cookies = (await Promise.all(answers.mock.results.map(({ value }) => value))).flatMap(({ headers }) =>
      headers.getSetCookie(),
    );
    const [carrier] = cookies.find((cookie) => cookie.startsWith('issuant_notice=')).split(';');
    const replay = async ({ browser }) => {
      const headers = { cookie: `${carrier}; ${browser.cookieHeader(page.url)}` };
      return recoveryCodesOn(await createBrowser(site.issuer).open(page.url, { headers }));
    };
    expect([await replay(owner), await replay(rival)]).toEqual([recoveryCodesOn(page), []]);
    moveClock(61);
    expect(await replay(owner)).toEqual([]);
  });

  test.each(['authenticator', 'remove-authenticator', 'new-recovery-codes'])(
    'a session with only a password gets nothing from %s when another browser enrols at that moment',
    async (place) => {
      const { user, browser, page } = await site.enter('stored', '/account/authenticator');
      const { browser: owner } = await site.signIn(user);
      const { store } = site.issuer;
      const { get } = store;
      let enrolled;
      const spy = jest.spyOn(store, 'get').mockImplementation(async (kind, id) => {
        const entry = await get(kind, id);
        if (kind !== 'factors') return entry;
        spy.mockRestore();
        await setUpApp(owner);
        enrolled = await get(kind, id);
        return entry;
      });

      await browser.submit(page, { code: totpCode(secretOn(page), Date.now() + TOTP_STEP_MS) }, { action: place });
      expect(await store.get('factors', user.id)).toEqual(enrolled);
      expect([enrolled.id, await site.isSignedIn(browser)]).toEqual([user.id, false]);
    },
  );
}
