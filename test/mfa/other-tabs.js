import { expect, test } from '@jest/globals';
import { formFor, usePasskey } from '../support/second-step.js';
import { MINUTE, moveClock } from '../support/time.js';
import { NEW_PASSWORD, OFFLINE, stepOf, typePassword } from './world.js';

export function otherTabsSuite(world) {
  test.each([
    ['an app', (browser) => world.shop.begin(OFFLINE, browser)],
    ['a device', (browser) => world.enterDeviceCode(browser)],
  ])('at the step-up for %s asks for the password once its session has been replaced', async (_, begin) => {
    const user = await world.enrolled();
    const { page } = await begin(user.browser);
    await world.changePassword(user);
    await world.shop.authorize({ ...user, password: NEW_PASSWORD }, OFFLINE, user.browser);
    expect([stepOf(page), stepOf(await user.browser.open(page.url))]).toEqual(['factor', 'password']);
  });

  test('steps up only the session that opened it', async () => {
    const user = await world.signedIn();
    const { page } = await world.vault.begin(OFFLINE, user.browser);
    await world.changePassword(user);
    await world.shop.authorize(world.newUser(), OFFLINE, user.browser);
    expect([stepOf(page), stepOf(await user.browser.open(page.url))]).toEqual(['enrol', 'password']);
  });

  test('takes a passkey although the session that opened it has ended', async () => {
    const user = await world.withPasskey();
    const { page } = await world.shop.begin({ ...OFFLINE, prompt: 'login' }, user.browser);
    await world.changePassword(user);
    expect(stepOf(await usePasskey(user.browser, page, user.device.passkey))).toBe('code');
  });

  test('is not settled by a multi-factor session from before its password', async () => {
    const user = await world.enrolled();
    moveClock(MINUTE);
    const { page } = await world.shop.begin({ ...OFFLINE, max_age: '5' }, user.elsewhere);
    expect(stepOf(await typePassword(user.elsewhere, page, user))).toBe('factor');
  });

  test("is not settled by another tab's step-up once the person has asked to be someone else", async () => {
    const user = await world.enrolled();
    const { page } = await world.shop.begin(OFFLINE, user.browser);
    await user.browser.submit(page, {}, { form: formFor(page, 'start-over') });
    await world.shop.authorize(user, OFFLINE, user.browser);
    expect(stepOf(await user.browser.open(page.url))).toBe('password');
  });
}
