import { expect, test } from '@jest/globals';
import { sessionsIn } from '../../dist/directory/sessions.js';
import { linkOn, setUpApp, setUpPasskey, textOf } from '../account/site.js';
import { errorOf } from '../protocol/parties.js';
import { usePasskey } from '../support/second-step.js';
import { OFFLINE, stepOf, STRONG, WEAK } from './world.js';

export function lastFactorSuite(world) {
  const question = (browser) => browser.open('/account/remove-authenticator');
  const removeApp = async (browser) => browser.press(await question(browser), 'Remove');

  test("leaves nothing that could pass for the owner's later factor", async () => {
    const user = await world.enrolled();
    const { elsewhere: remover } = user;
    const tokens = await world.vault.signIn(user, OFFLINE, remover);
    const { browser: other } = await world.vault.authorize(user, OFFLINE);
    expect(textOf(await question(remover))).toContain('with a second factor will have to sign in again');
    expect(textOf(await removeApp(remover))).toContain('The authenticator app is removed');

    expect((await world.shop.signIn(user, OFFLINE, remover)).claims()).toMatchObject(WEAK);
    expect((await world.shop.refresh(user.tokens.refresh_token)).claims()).toMatchObject(WEAK);
    const sessions = await sessionsIn(world.issuer.store).list(`user:${user.username}`, { limit: 9 });
    expect(sessions.map(({ value }) => value.amr)).toEqual([WEAK.amr, WEAK.amr]);

    const { browser: owner } = await world.vault.authorize({ ...user, device: {} }, OFFLINE);
    expect(await world.silently(owner, 'vault')).toBe('code');
    expect(await errorOf(world.vault.refresh(tokens.refresh_token))).toBe('invalid_grant');
    expect(await world.introspect(tokens.access_token, 'vault')).toEqual({ active: false });
    expect(stepOf(await remover.open('/account/new-recovery-codes'))).toBe('password');
    for (const browser of [remover, other]) expect(await world.silently(browser)).toBe('login_required');
  });

  test('lets the same session add another, and count as multi-factor again', async () => {
    const user = await world.enrolled();
    await removeApp(user.elsewhere);
    await setUpApp(user.elsewhere);
    expect(await world.silently(user.elsewhere, 'vault')).toBe('code');
  });

  test('signs out a browser that showed only a passkey, and says so before and after', async () => {
    const user = await world.withPasskey();
    const { browser, page } = await world.shop.begin(OFFLINE);
    await usePasskey(browser, page, user.device.passkey);
    const asked = await browser.open(linkOn(await browser.open('/account'), 'Remove passkey Passkey'));
    expect(textOf(asked)).toContain('So will this browser');
    expect(textOf(await browser.press(asked, 'Remove'))).toContain('you are now signed out');
    expect(await world.silently(browser)).toBe('login_required');
  });

  test('voids an answer that has not been resumed', async () => {
    const user = await world.enrolled();
    const tab = await world.halfway(user);
    const location = await world.answerOnly(tab, user);
    await removeApp(user.elsewhere);
    expect(stepOf(await tab.browser.open(location))).toBe('password');
  });

  test('voids a session that is stored just after it', async () => {
    const user = await world.enrolled();
    const tab = await world.halfway(user);
    world.interrupt('before', 'session', () => removeApp(user.elsewhere));
    await world.pass(tab.page, { ...user, browser: tab.browser });
    expect(await world.silently(tab.browser)).toBe('login_required');
  });

  test("voids an app's grant that is stored just after it", async () => {
    const user = await world.enrolled();
    world.interrupt('before', 'grant', () => removeApp(user.elsewhere));
    expect(await errorOf(world.shop.signIn(user, OFFLINE, user.elsewhere))).toBe('invalid_grant');
  });

  test("voids a device's grant that is stored just after it", async () => {
    const { elsewhere: browser } = await world.enrolled();
    const { page, poll } = await world.enterDeviceCode(browser);
    world.interrupt('before', 'grant', () => removeApp(browser));
    await browser.press(page, 'Allow');
    expect(await errorOf(poll())).toBe('invalid_grant');
  });

  test('is not what removing one of several does, whose page points to the sessions', async () => {
    const user = await world.enrolled();
    const { elsewhere: browser } = user;
    const tokens = await world.vault.signIn(user, OFFLINE, browser);
    await setUpPasskey(browser, 'Laptop');
    expect(linkOn(await question(browser), 'end your other sessions').pathname).toBe('/auth/account/sessions');
    await removeApp(browser);
    expect((await world.vault.refresh(tokens.refresh_token)).claims()).toMatchObject(STRONG);
    expect(await world.silently(browser, 'vault')).toBe('code');
  });
}
