import { jest } from '@jest/globals';
import { OFFLINE, placeOf, textOf } from '../site.js';

const NEW = 'nine loud otters diving';
const OPERATORS = 'the operator chose this one';

function change(browser, page, current, password = NEW, repeated = password) {
  return browser.submit(page, { current, password, repeated });
}

export function passwordSuite(site) {
  const enter = () => site.enter('stored', '/account/password');
  const works = async (user, password) => placeOf((await site.signIn({ ...user, password })).page) === '/account';

  test('a change keeps this browser in under a new cookie, and ends the other sessions and all grants', async () => {
    const { user, browser, page } = await enter();
    const { browser: other } = await site.signIn(user);
    const { refresh_token: refreshToken } = await site.shop.signIn(user, OFFLINE, browser);
    const oldCookie = browser.cookieHeader(page.url);

    const done = await change(browser, page, user.password);
    expect([placeOf(done), textOf(done)]).toEqual(['/account', expect.stringContaining('Your password is changed')]);
    expect(textOf(await browser.open('/account'))).not.toContain('Your password is changed');
    expect(await site.isSignedIn(other)).toBe(false);
    expect((await site.issuer.fetch('/account', { headers: { cookie: oldCookie } })).status).toBe(303);
    await expect(site.shop.refresh(refreshToken)).rejects.toMatchObject({ error: 'invalid_grant' });
    expect(textOf(await browser.open('/account/apps'))).toContain('No app has access');
    expect([await works(user, user.password), await works(user, NEW)]).toEqual([false, true]);
    expect(site.changesBy(user)).toEqual(['user.password_set']);
    expect(JSON.stringify(site.issuer.logs)).not.toContain(NEW);
  });

  test('a password manager is told whose password it is, and which field is which', async () => {
    const { user, page } = await enter();
    const purposes = [...page.html.matchAll(/autocomplete="(.*?)"/g)].map(([, purpose]) => purpose);
    expect(purposes).toEqual(['username', 'current-password', 'new-password', 'new-password']);
    expect(page.html).toContain(`value="${user.username}"`);
  });

  test('each refusal names its cause, repeats no password and changes nothing', async () => {
    const { user, browser, page } = await enter();
    for (const [fields, words] of [
      [['not my password'], 'That is not your current password.'],
      [[user.password, NEW, `${NEW}!`], 'The two new passwords are not the same.'],
      [[user.password, 'tiny'], 'The new password is shorter than 8 characters.'],
      [[user.password, user.username], 'The new password is too close to the username or the email address.'],
      [[user.password, user.password], 'The new password is the one that you have now.'],
    ]) {
      const refused = await change(browser, page, ...fields);
      expect([refused.status, textOf(refused)]).toEqual([400, expect.stringContaining(words)]);
      expect(refused.html).not.toMatch(/herons|otters|not my password/);
    }
    expect([await site.isSignedIn(browser), site.changesBy(user)]).toEqual([true, []]);
  });

  test('guesses at the current password are throttled and audited like sign-ins', async () => {
    const { user, browser, page } = await enter();
    await Promise.all(Array.from({ length: 10 }, (_, at) => change(browser, page, `guess ${at}`)));
    const refused = await change(browser, page, user.password);
    expect([refused.status, Number(refused.headers.get('retry-after')) > 0]).toEqual([429, true]);
    const events = site.issuer.logs.filter((line) => line.event === 'sign_in' && line.user === user.id);
    expect(events.map(({ result }) => result)).toEqual(['ok', ...Array(10).fill('refused'), 'throttled']);
  });

  test('a declared user is told where their password is, and a post is refused', async () => {
    const { user, browser, page } = await site.enter('declared', '/account/password');
    expect([textOf(page), page.forms]).toEqual([expect.stringContaining('is in the configuration'), []]);
    expect((await browser.open('/account')).html).not.toContain('/account/password');

    const borrowed = await browser.open('/account/authenticator');
    const fields = { current: user.password, password: NEW, repeated: NEW };
    const refused = await browser.submit(borrowed, fields, { action: page.url });
    expect([refused.status, textOf(refused)]).toEqual([403, expect.stringContaining('is in the configuration')]);
  });

  describe.each([
    ['reset', (id) => site.users.setPassword(id, OPERATORS), false],
    ['disabling', (id) => site.users.disable(id), false],
    ['factor reset', (id) => site.users.resetFactors(id), true],
    ['disabling that is undone', (id) => site.users.disable(id).then(() => site.users.enable(id)), true],
  ])('a %s wins', (_, rival, sparesPassword) => {
    async function expectRivalToWin({ user, browser, page }, isWritten = false) {
      const answer = await change(browser, page, user.password);
      expect(textOf(answer)).not.toContain('Your password is changed');
      expect([await site.isSignedIn(browser), await works(user, NEW)]).toEqual([false, isWritten && sparesPassword]);
    }

    test('while the current password is checked', async () => {
      const entered = await enter();
      const { store } = site.issuer;
      const { get } = store;
      const spy = jest.spyOn(store, 'get').mockImplementation(async (kind, id) => {
        if (kind === 'familiar-address') {
          spy.mockRestore();
          await rival(entered.user.id);
        }
        return get(kind, id);
      });
      await expectRivalToWin(entered);
    });

    test.each([
      ['before', 'user'],
      ['after', 'user'],
      ['before', 'session'],
    ])('just %s the %s is written', async (when, written) => {
      const entered = await enter();
      site.interrupt(
        when,
        ({ kind }) => kind === written,
        () => rival(entered.user.id),
      );
      await expectRivalToWin(entered, when === 'after' || written === 'session');
    });
  });
}
