import { expect, test } from '@jest/globals';
import { addApp, chooseApp, enterCode, usePasskey } from '../support/second-step.js';
import { OFFLINE, stepOf, typePassword } from './world.js';

const skewed = (ms) => () => Date.now() + ms;

export function raceSuite(world) {
  test("refuses an enrolment that the owner's has overtaken", async () => {
    const user = world.newUser();
    const { browser, page } = await world.vault.begin(OFFLINE);
    const setUp = await chooseApp(browser, await typePassword(browser, page, user));
    world.interrupt('before', 'factors', () => world.vault.authorize(user, OFFLINE));
    expect(stepOf(await addApp(browser, setUp))).toBe('factor');
    expect(await world.silently(browser)).toBe('login_required');
  });

  test('takes the password at once after a reset from a host whose clock is ahead', async () => {
    const user = world.newUser();
    await world.resetFactors(user, skewed(120_000));
    const { browser, page } = await world.shop.begin(OFFLINE);
    expect(stepOf(await typePassword(browser, page, user))).toBe('code');
  });

  test('tells apart two resets that bear the same time', async () => {
    const [user, time] = [world.newUser(), Date.now()];
    await world.resetFactors(user, () => time);
    await world.vault.authorize(user, OFFLINE);
    const { browser, page } = await world.halfway(user);
    await world.resetFactors(user, () => time);
    expect(stepOf(await browser.open(page.url))).toBe('password');
  });

  test.each([
    ['a code after the password', world.enrolled, world.halfway],
    ['a code at a step-up', world.enrolled, ({ browser }) => world.shop.begin(OFFLINE, browser)],
    ['a passkey alone', world.withPasskey, () => world.shop.begin(OFFLINE)],
  ])('voids %s if a reset comes during its check, from a host whose clock is behind', async (_, newUser, begin) => {
    const user = await newUser();
    const { browser, page } = await begin(user);
    const { passkey, recoveryCodes } = user.device;
    world.interrupt('after', 'factors', () => world.resetFactors(user, skewed(-120_000)));
    await (passkey ? usePasskey(browser, page, passkey) : enterCode(browser, page, recoveryCodes[0]));
    expect(await world.silently(browser, 'vault')).toBe('login_required');
  });
}
