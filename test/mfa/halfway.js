import { beforeAll, expect, test } from '@jest/globals';
import { errorOf } from '../protocol/parties.js';
import { createBrowser } from '../support/browser.js';
import { formFor } from '../support/second-step.js';
import { MINUTE, moveClock } from '../support/time.js';
import { MFA, OFFLINE, resumePath, stepOf, STRONG, typePassword } from './world.js';

export function halfwaySuite(world) {
  let ada;
  beforeAll(async () => {
    ada = await world.enrolled();
  });

  const { answerOnly, silently } = world;
  const halfway = (user = ada) => world.halfway(user);

  test('is no session, and neither another answer nor an early resume finishes it', async () => {
    const { browser, page } = await halfway();
    for (const decision of ['allow', 'keep']) {
      expect(stepOf(await browser.submit(page, { intent: undefined, decision }))).toBe('factor');
    }
    expect(await silently(browser)).toBe('login_required');
    expect(stepOf(await browser.open(resumePath(page)))).toBe('password');
    expect(browser.cookies.map(({ name }) => name)).not.toContain('issuant_session');
  });

  test('approves no device', async () => {
    const browser = createBrowser(world.issuer);
    const { page, poll } = await world.enterDeviceCode(browser);
    const second = await typePassword(browser, page, ada);
    expect(stepOf(await browser.submit(second, { intent: undefined, decision: 'allow' }))).toBe('factor');
    expect(stepOf(await browser.open(resumePath(second, 'device')))).toBe('password');
    expect(await errorOf(poll())).toBe('authorization_pending');
  });

  test.each([
    ['ten minutes', () => moveClock(10 * MINUTE + 1)],
    ['a new password', () => world.changePassword(ada)],
  ])('ends after %s', async (_, end) => {
    const { browser, page } = await halfway();
    await end();
    expect(stepOf(await world.pass(page, { ...ada, browser }))).toBe('password');
  });

  test('ends with a reset of the factors, and so does an answer that has not been resumed', async () => {
    const user = await world.enrolled();
    const [waiting, answered] = [await halfway(user), await halfway(user)];
    const location = await answerOnly(answered, user);
    await world.resetFactors(user);
    expect(stepOf(await waiting.browser.open(waiting.page.url))).toBe('password');
    const again = await answered.browser.open(location);
    expect(stepOf(again)).toBe('password');
    expect(await silently(answered.browser)).toBe('login_required');
    expect(stepOf(await typePassword(answered.browser, again, user))).toBe('code');
  });

  test('takes the same answer again only for the moment of a double click', async () => {
    const tab = await halfway();
    const code = ada.device.recoveryCodes.at(-1);
    await answerOnly(tab, ada);
    const click = () => tab.browser.submit(tab.page, { code }, { form: formFor(tab.page, 'code') });
    moveClock(11);
    expect(stepOf(await click())).toBe('factor');
    moveClock(-11);
    expect(await world.idTokenOf('shop', tab, await click())).toMatchObject(STRONG);
  });

  test("is not cut short by another tab's sign-in as someone else", async () => {
    const { browser, page } = await halfway();
    await world.shop.authorize(world.newUser(), { ...OFFLINE, ...MFA }, browser);
    expect(stepOf(await browser.open(page.url))).toBe('factor');
  });
}
