import { expect, test } from '@jest/globals';
import * as oidc from 'openid-client';
import { sessionsIn } from '../../dist/directory/sessions.js';
import { errorOf } from '../protocol/parties.js';
import { createBrowser } from '../support/browser.js';
import { formFor } from '../support/second-step.js';
import { MINUTE, moveClock } from '../support/time.js';
import { MFA, OFFLINE, resumePath, stepOf, STRONG, typePassword, WEAK } from './world.js';

export function stepUpSuite(world) {
  const begin = (id, { browser }, more) => world[id].begin({ ...OFFLINE, ...more }, browser);
  const firstStep = async (...request) => stepOf((await begin(...request)).page);

  test.each([
    ['the client', 'vault', {}, undefined],
    ['acr_values', 'shop', { acr_values: `urn:example:gold ${MFA.acr_values}` }, undefined],
    ['the issuer', 'shop', {}, (config) => (config.mfa = 'required')],
    ['a role', 'shop', {}, ({ users }, { username }) => (users[username].roles = ['admin'])],
  ])('is demanded by %s, and needs no password', async (_, id, more, edit) => {
    const user = await world.signedIn();
    if (edit) await world.change((config) => edit(config, user));
    expect(await firstStep(id, user, { ...more, prompt: 'none' })).toBe('login_required');
    const tab = await begin(id, user, more);
    const page = await user.browser.open(resumePath(tab.page));
    expect([stepOf(tab.page), stepOf(page)]).toEqual(['enrol', 'enrol']);
    expect(await world.idTokenOf(id, tab, await world.pass(page, user))).toMatchObject(STRONG);
    expect(await firstStep(id, user, { ...more, prompt: 'none' })).toBe('code');
  });

  test('is demanded by a factor of the user, renews the cookie, and settles the other tabs', async () => {
    const user = await world.enrolled();
    const oldCookie = user.browser.cookieHeader(new URL(world.issuer.url));
    const [tab, other] = [await begin('shop', user), await begin('shop', user)];
    expect(stepOf(tab.page)).toBe('factor');
    expect(stepOf(await world.pass(tab.page, user))).toBe('code');
    expect(await world.idTokenOf('shop', other, await user.browser.open(other.page.url))).toMatchObject(STRONG);

    const copied = createBrowser(world.issuer);
    const browser = { open: (url) => copied.open(url, { headers: { cookie: oldCookie } }) };
    expect(await firstStep('shop', { browser }, { prompt: 'none' })).toBe('login_required');
  });

  test('asks for the password before an older session may enrol, and not before it shows a factor', async () => {
    const [user, withFactor] = [await world.signedIn(), await world.enrolled()];
    moveClock(10 * MINUTE + 2);
    expect(await firstStep('vault', withFactor)).toBe('factor');
    const { page } = await begin('vault', user);
    expect(stepOf(page)).toBe('password');
    expect(page.html).toContain(`value="${user.username}"`);
    expect(stepOf(await world.pass(await typePassword(user.browser, page, user), user))).toBe('code');
  });

  test('leaves prompt=login and max_age to ask for both factors, once, before consent', async () => {
    const user = await world.enrolled();
    for (const more of [{ max_age: '5', prompt: 'consent' }, { prompt: 'login consent' }]) {
      moveClock(MINUTE);
      const signedInAt = Math.floor(Date.now() / 1000);
      const tab = await begin('partner', user, more);
      const second = await typePassword(user.browser, tab.page, user);
      expect(stepOf(second)).toBe('factor');
      const consent = await world.pass(second, user);
      moveClock(MINUTE);
      const claims = await world.idTokenOf('partner', tab, await user.browser.press(consent, 'Allow'));
      expect(claims).toMatchObject({ ...STRONG, auth_time: signedInAt });
    }
  });

  test('follows the choice of an account, which alone gives nothing', async () => {
    const user = await world.enrolled();
    const tab = await begin('partner', user, { prompt: 'select_account', login_hint: user.username });
    const form = tab.page.forms.find(({ buttons }) => buttons.some(({ value }) => value === 'keep'));
    const second = await user.browser.submit(tab.page, { decision: 'keep' }, { form });
    expect(stepOf(second)).toBe('factor');
    const done = await user.browser.press(await world.pass(second, user), 'Allow');
    expect(await world.idTokenOf('partner', tab, done)).toMatchObject(STRONG);
  });

  test("lets someone else sign in, who gets nothing of the session's second factor", async () => {
    const [user, other] = [await world.enrolled(), world.newUser()];
    const tab = await begin('shop', user);
    const first = await user.browser.submit(tab.page, {}, { form: formFor(tab.page, 'start-over') });
    const done = await typePassword(user.browser, first, other);
    expect(await world.idTokenOf('shop', tab, done)).toMatchObject({ sub: other.username, ...WEAK });

    const browser = user.elsewhere;
    const hinted = await begin('vault', { browser }, { login_hint: other.username });
    const second = await typePassword(browser, hinted.page, other);
    expect(stepOf(second)).toBe('enrol');
    const claims = await world.idTokenOf('vault', hinted, await world.pass(second, { ...other, browser }));
    expect(claims).toMatchObject({ sub: other.username, ...STRONG });
  });

  test('is not undone by a consent page that was opened before it', async () => {
    const user = { ...world.newUser(), browser: createBrowser(world.issuer) };
    const tab = await begin('partner', user);
    const consent = await typePassword(user.browser, tab.page, user);
    await world.vault.authorize(user, OFFLINE, user.browser);
    expect(await world.idTokenOf('partner', tab, await user.browser.press(consent, 'Allow'))).toMatchObject(STRONG);
  });

  test('counts for nothing once its session has ended', async () => {
    const user = await world.enrolled();
    const { page } = await begin('shop', user);
    const sessions = sessionsIn(world.issuer.store);
    for await (const { id } of sessions.all(`user:${user.username}`)) await sessions.delete(id);
    expect(stepOf(await world.pass(page, user))).toBe('password');
  });

  test('works for a pushed request', async () => {
    const user = await world.signedIn();
    const pkceCodeVerifier = oidc.randomPKCECodeVerifier();
    const url = await oidc.buildAuthorizationUrlWithPAR(world.shop.config, {
      ...OFFLINE,
      ...MFA,
      redirect_uri: 'https://app.example.com/callback',
      code_challenge: await oidc.calculatePKCECodeChallenge(pkceCodeVerifier),
      code_challenge_method: 'S256',
    });
    const done = await world.pass(await user.browser.open(url), user);
    expect(await world.idTokenOf('shop', { checks: { pkceCodeVerifier } }, done)).toMatchObject(STRONG);
  });

  test('comes before the approval of a device that asks for it', async () => {
    const user = await world.signedIn();
    const { page, poll } = await world.enterDeviceCode(user.browser, MFA);
    expect(stepOf(page)).toBe('enrol');
    const question = await world.pass(page, user);
    expect(await errorOf(poll())).toBe('authorization_pending');
    expect(stepOf(await user.browser.press(question, 'Allow'))).toBe('Device connected');
    expect((await poll()).claims()).toMatchObject(STRONG);
  });

  test('comes between the question about a device and its approval, if it has become due', async () => {
    const user = await world.signedIn();
    const { page, poll } = await world.enterDeviceCode(user.browser);
    await world.change(({ clients }) => (clients.tool.mfa = 'required'));
    expect(stepOf(await user.browser.press(page, 'Allow'))).toBe('enrol');
    expect(await errorOf(poll())).toBe('authorization_pending');
  });
}
