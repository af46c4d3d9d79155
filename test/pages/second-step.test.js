import { jest } from '@jest/globals';
import { createPasskey, totpCode, wrongTotpCode } from '../support/authenticator.js';
import { asksForPassword } from '../support/browser.js';
import { linkOf } from '../support/html-form.js';
import { startTestIssuer } from '../support/issuer.js';
import {
  addApp,
  addPasskey,
  asksForSecondFactor,
  asksToEnrol,
  chooseApp,
  enrolmentForm,
  enterCode,
  formFor,
  recoveryCodesOn,
  secretOn,
  usePasskey,
} from '../support/second-step.js';
import { MINUTE, moveClock } from '../support/time.js';
import { clientsAndUsers, siteWithVault } from './factor-site.js';

const scope = 'openid';
let issuer, shop, vault, newUser;

beforeAll(async () => {
  issuer = await startTestIssuer(siteWithVault(), { path: '/auth', publicOrigin: 'https://id.example.com' });
  ({ shop, vault, newUser } = await clientsAndUsers(issuer));
});
beforeEach(() => void issuer.logs.splice(0));
afterEach(() => jest.restoreAllMocks());
afterAll(() => issuer.close());

const steps = () => issuer.logs.filter(({ event }) => event === 'sign_in').map((e) => `${e.method} ${e.result}`);
const amrOf = async ({ checks }, page) => (await vault.redeem({ callback: page.leftTo, checks })).claims().amr;

async function afterPassword({ username, password }, client = vault) {
  const tab = await client.begin({ scope });
  return { ...tab, signInPage: tab.page, page: await tab.browser.submit(tab.page, { username, password }) };
}

async function enrolledUser(device = {}) {
  const user = { ...newUser(), device };
  await vault.authorize(user, { scope });
  moveClock(MINUTE);
  issuer.logs.splice(0);
  return user;
}

describe('enrolment at sign-in', () => {
  test('keeps the secret through a reload and a wrong code, and shows the codes until they are saved', async () => {
    const tab = await afterPassword(newUser());
    const { browser } = tab;
    const first = await chooseApp(browser, tab.page);
    const secret = secretOn(first);
    expect(secretOn(await browser.open(first.url))).toBe(secret);
    const again = await addApp(browser, first, wrongTotpCode(secret));
    expect([again.status, secretOn(again)]).toEqual([400, secret]);

    const saving = await addApp(browser, again);
    const codes = recoveryCodesOn(saving);
    expect(codes).toHaveLength(10);
    expect(recoveryCodesOn(await browser.open(saving.url))).toEqual(codes);
    expect(recoveryCodesOn(await addApp(browser, again))).toEqual(codes);
    expect(browser.cookieHeader(saving.url)).not.toContain(codes[0]);

    expect(await amrOf(tab, await browser.press(saving, 'I have saved them'))).toEqual(['pwd', 'otp', 'mfa']);
    expect(recoveryCodesOn(await browser.open(saving.url))).toEqual([]);
    expect(steps()).toEqual(['password second_factor_due', 'code refused', 'code ok']);
    expect(JSON.stringify(issuer.logs)).not.toMatch(new RegExp([secret, ...codes].join('|')));
  });

  test('shows the codes to no other page, and not after half an hour', async () => {
    const { browser, page } = await afterPassword(newUser());
    const saving = await addPasskey(browser, page, createPasskey(issuer.url));
    const headers = { cookie: browser.cookieHeader(saving.url) };
    expect(recoveryCodesOn(await browser.open(saving.url, { headers }))).toHaveLength(10);
    expect(recoveryCodesOn(await browser.open('/interaction/another', { headers }))).toEqual([]);
    moveClock(31 * MINUTE);
    expect(recoveryCodesOn(await browser.open(saving.url, { headers }))).toEqual([]);
  });

  test('is refused to someone with the password once the user has a factor', async () => {
    const user = newUser();
    const { browser, page } = await afterPassword(user);
    const appPage = await chooseApp(browser, page);
    await vault.authorize({ ...user, device: {} }, { scope });

    for (const answer of [await addApp(browser, appPage), await addPasskey(browser, page, createPasskey(issuer.url))]) {
      expect([answer.status, answer.leftTo, asksToEnrol(answer)]).toEqual([409, undefined, false]);
      expect(formFor(answer, 'passkey')).toBeUndefined();
    }
  });

  test('asks for the password again once it is no longer recent, and keeps the scanned secret', async () => {
    const user = newUser();
    const { browser, page } = await afterPassword(user);
    const appPage = await chooseApp(browser, page);
    moveClock(11 * MINUTE);
    const late = await addApp(browser, appPage);
    expect(asksForPassword(late)).toBe(true);
    expect(late.html).toContain('open too long');
    expect(secretOn(await chooseApp(browser, await browser.submit(late, user)))).toBe(secretOn(appPage));
  });

  test('gives a refused passkey its name back as text', async () => {
    const { browser, page } = await afterPassword(newUser());
    const form = enrolmentForm(page, 'passkey');
    const answer = await browser.submit(page, { name: '"><b>', response: '{' }, { form });
    expect(answer.status).toBe(400);
    expect(answer.html).toContain('value="&quot;&gt;&lt;b&gt;"');
  });
});

describe('the second step', () => {
  test('takes a code once, and records each step', async () => {
    const user = await enrolledUser();
    const code = totpCode(user.device.secret);
    const tab = await afterPassword(user);
    const wrong = await enterCode(tab.browser, tab.page, wrongTotpCode(user.device.secret));
    expect([wrong.status, wrong.leftTo]).toEqual([400, undefined]);
    expect(await amrOf(tab, await enterCode(tab.browser, wrong, code))).toEqual(['pwd', 'otp', 'mfa']);
    expect(steps()).toEqual(['password second_factor_due', 'code refused', 'code ok']);

    const other = await afterPassword(user, shop);
    expect((await enterCode(other.browser, other.page, code)).status).toBe(400);
  });

  test('takes the second click of a double click', async () => {
    const user = await enrolledUser();
    const tab = await afterPassword(user);
    const code = totpCode(user.device.secret);
    const { action, hidden } = formFor(tab.page, 'code');
    const url = new URL(action, tab.page.url);
    const headers = { cookie: tab.browser.cookieHeader(url) };
    await issuer.fetch(url, { method: 'POST', headers, body: new URLSearchParams({ ...hidden, code }) });
    expect(await amrOf(tab, await enterCode(tab.browser, tab.page, code))).toContain('mfa');
  });

  test('throttles wrong codes, and still takes a recovery code', async () => {
    const user = await enrolledUser();
    const { browser, page, ...tab } = await afterPassword(user);
    for (let guess = 0; guess < 5; guess++) await enterCode(browser, page, wrongTotpCode(user.device.secret));
    const throttled = await enterCode(browser, page, totpCode(user.device.secret));
    expect([throttled.status, throttled.headers.get('retry-after')]).toEqual([429, '900']);
    expect(throttled.html).toContain('Try again in 15 minutes. Until then, you can use a recovery code.');
    expect(steps().at(-1)).toBe('code throttled');
    expect(await amrOf(tab, await enterCode(browser, throttled, user.device.recoveryCodes[0]))).toContain('mfa');
  });

  test('says when few recovery codes are left', async () => {
    const user = await enrolledUser();
    for (const code of user.device.recoveryCodes.slice(3)) {
      const { browser, page } = await afterPassword(user);
      expect(page.html).not.toContain('codes left');
      await enterCode(browser, page, code);
    }
    expect((await afterPassword(user)).page.html).toMatch(/3 recovery codes\s+left/);
  });

  test("takes the user's passkey, and not another user's", async () => {
    const user = await enrolledUser({ passkey: createPasskey(issuer.url) });
    const other = await enrolledUser({ passkey: createPasskey(issuer.url) });
    const tab = await afterPassword(user);
    const refused = await usePasskey(tab.browser, tab.page, other.device.passkey);
    expect([refused.status, refused.leftTo]).toEqual([400, undefined]);
    expect(await amrOf(tab, await usePasskey(tab.browser, refused, user.device.passkey))).toContain('pop');
    expect(steps()).toEqual(['password second_factor_due', 'passkey refused', 'passkey ok']);
  });

  test('honours each form only at its own step, and only with its token', async () => {
    const user = await enrolledUser();
    const { browser, page, signInPage } = await afterPassword(user);
    const code = totpCode(user.device.secret);
    for (const intent of ['code', 'recovery-code', 'start-over']) {
      expect((await browser.submit(page, { code, csrf: 'x' }, { form: formFor(page, intent) })).status).toBe(403);
    }
    for (const fields of [user, { decision: 'allow' }, { decision: 'keep' }, { intent: 'codes-saved' }]) {
      expect(asksForSecondFactor(await browser.submit(signInPage, fields))).toBe(true);
    }
    const anew = await browser.press(page, 'Use another account');
    expect(asksForPassword(anew)).toBe(true);
    expect(asksForPassword(await enterCode(browser, page, code))).toBe(true);
    expect(steps()).toEqual(['password second_factor_due']);
  });
});

describe('the sign-in page', () => {
  test('signs in with a passkey alone, if the device has verified its user', async () => {
    const { passkey } = (await enrolledUser({ passkey: createPasskey(issuer.url) })).device;
    const { browser, page, ...tab } = await vault.begin({ scope });
    const unverified = await usePasskey(browser, page, passkey, { verified: false });
    const unknown = await usePasskey(browser, unverified, createPasskey(issuer.url));
    expect([unverified.status, unknown.status]).toEqual([400, 400]);
    expect(unknown.html).toContain('That passkey did not sign you in');
    expect(await amrOf(tab, await usePasskey(browser, unknown, passkey))).toEqual(['pop', 'mfa']);
    expect(steps()).toEqual(['passkey refused', 'passkey refused', 'passkey ok']);
  });

  test('offers passkeys and a forgotten password only where they work', async () => {
    const { page } = await shop.begin({ scope });
    expect(page.html).toContain('autocomplete="username webauthn"');
    expect(linkOf(page.html, 'Forgot password?')).toBe('/auth/forgot-password');

    const plain = await startTestIssuer({ ...siteWithVault(), users: {}, mail: undefined });
    try {
      const { html } = (await (await clientsAndUsers(plain)).shop.begin({ scope })).page;
      expect(html).not.toMatch(/passkey|webauthn|Forgot/);
    } finally {
      await plain.close();
    }
  });
});
