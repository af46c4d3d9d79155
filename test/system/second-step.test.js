import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { jest } from '@jest/globals';
import jsQR from 'jsqr';
import * as oidc from 'openid-client';
import { clientsAndUsers, siteWithVault } from '../pages/factor-site.js';
import { TOTP_STEP_MS, totpCode, wrongTotpCode } from '../support/authenticator.js';
import { discover } from '../support/flows.js';
import { startTestIssuer } from '../support/issuer.js';
import { MINUTE, moveClock } from '../support/time.js';
import { addAuthenticator, fillSignIn, launchChromium, openTab, press } from './support/chromium.js';
import { reviewPage } from './support/page-review.js';

const scope = 'openid';
const tabs = [];
let app, issuer, chromium, shop, vault, newUser;

beforeAll(async () => {
  app = createServer((_req, res) => res.setHeader('content-type', 'text/html').end('<h1>App</h1>'));
  await once(app.listen(0, '127.0.0.1'), 'listening');
  const site = siteWithVault(`http://127.0.0.1:${app.address().port}`);
  [issuer, chromium] = await Promise.all([
    startTestIssuer(site, { host: 'localhost', path: '/auth' }),
    launchChromium(),
  ]);
  ({ shop, vault, newUser } = await clientsAndUsers(issuer));
});
afterEach(async () => {
  jest.restoreAllMocks();
  const closed = tabs.splice(0);
  await Promise.all(closed.map(({ page }) => page.close()));
  // Chromium reports the status of a page that refuses an answer.
  expect(closed.flatMap(({ problems }) => problems).filter((text) => !/status of 4(00|29)/.test(text))).toEqual([]);
});
afterAll(async () => {
  await Promise.all([chromium?.close(), issuer?.close()]);
  app.close();
});

async function newPage(options) {
  tabs.push(await openTab(chromium, options));
  return tabs.at(-1).page;
}

const reach = (page, name) => page.getByRole('heading', { name, exact: true }).waitFor();
const alerted = (page, hasText) => page.getByRole('alert').filter({ hasText }).waitFor();
const codeField = (page) => page.getByLabel('Code', { exact: true });
const shownCodes = (page) => page.locator('.recovery-codes code').allTextContents();

/** Starts a sign-in, and gives a function that waits for the app and resolves to the ID token's `amr`. */
async function begin(page, client, parameters) {
  const browser = { open: (url) => page.goto(url.href, { waitUntil: 'commit' }) };
  const { checks } = await client.begin({ scope, ...parameters }, browser);
  return async () => {
    await reach(page, 'App');
    return (await client.redeem({ callback: new URL(page.url()), checks })).claims().amr;
  };
}

async function enterCode(page, code) {
  await codeField(page).fill(code);
  await codeField(page).press('Enter');
}

async function scanQrCode(page) {
  const picture = await page.getByRole('img', { name: 'QR code' }).screenshot();
  const { pixels, width, height } = await page.evaluate(async (base64) => {
    const bitmap = await createImageBitmap(new Blob([Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0))]));
    const { width, height } = bitmap;
    const canvas = new OffscreenCanvas(width, height).getContext('2d');
    canvas.drawImage(bitmap, 0, 0);
    return { pixels: canvas.getImageData(0, 0, width, height).data.join(), width, height };
  }, picture.toString('base64'));
  return jsQR(Uint8ClampedArray.from(pixels.split(',')), width, height, { inversionAttempts: 'dontInvert' })?.data;
}

async function enrolPasskey(page, user) {
  const finish = await begin(page, vault);
  await fillSignIn(page, user);
  await press(page, 'Add passkey');
  await press(page, 'I have saved them');
  await finish();
  await page.context().clearCookies();
}

test('a person scans the QR code in the dark, saves the codes, and comes back with each kind of code', async () => {
  const user = newUser();
  const page = await newPage({ permissions: ['clipboard-read', 'clipboard-write'] });
  let finish = await begin(page, vault);
  await page.getByRole('button', { name: 'Use a passkey' }).waitFor();
  await reviewPage(page, 'sign-in');
  await fillSignIn(page, user);
  await page.getByRole('button', { name: 'Add passkey' }).waitFor();
  await reviewPage(page, 'choose');
  await page.getByRole('link', { name: 'Use an authenticator app' }).click();
  await reach(page, 'Set up an authenticator app');
  await reviewPage(page, 'app');

  await page.emulateMedia({ colorScheme: 'dark' });
  const uri = await scanQrCode(page);
  expect(uri).toBe(await page.getByRole('link', { name: 'open it in an app' }).getAttribute('href'));
  const secret = new URL(uri).searchParams.get('secret');
  expect(await page.locator('#totp-secret').textContent()).toBe(secret.match(/.{1,4}/g).join(' '));
  await enterCode(page, wrongTotpCode(secret));
  await alerted(page, 'not right');
  await reviewPage(page, 'app-wrong');
  await codeField(page).fill(totpCode(secret));
  await page.getByRole('button', { name: 'Turn on' }).dblclick();

  await reach(page, 'Save your recovery codes');
  await page.reload();
  const codes = await shownCodes(page);
  expect(codes).toHaveLength(10);
  const [download] = await Promise.all([page.waitForEvent('download'), press(page, 'Download')]);
  expect(await readFile(await download.path(), 'utf8')).toContain(codes.join('\n'));
  await reviewPage(page, 'codes');
  await press(page, 'Copy');
  await page.getByText('Copied').waitFor();
  expect(await page.evaluate(() => navigator.clipboard.readText())).toContain(codes.join('\n'));
  await press(page, 'I have saved them');
  expect(await finish()).toEqual(['pwd', 'otp', 'mfa']);
  await page.goBack();
  await page.getByText(user.username).waitFor();
  expect(await shownCodes(page)).toEqual([]);

  finish = await begin(page, shop, { prompt: 'login' });
  await fillSignIn(page, user);
  await reach(page, 'Confirm it is you');
  await reviewPage(page, 'code');
  await enterCode(page, totpCode(secret, Date.now() + TOTP_STEP_MS));
  expect(await finish()).toContain('otp');

  finish = await begin(page, shop, { prompt: 'login' });
  await fillSignIn(page, user);
  for (let guess = 0; guess < 6; guess++) {
    await Promise.all([page.waitForEvent('load'), enterCode(page, wrongTotpCode(secret))]);
  }
  await alerted(page, 'Too many wrong codes');
  await reviewPage(page, 'throttled');
  await page.getByText('Use a recovery code', { exact: true }).click();
  await page.getByLabel('Recovery code').fill('not a code');
  await press(page, 'Use recovery code');
  await alerted(page, 'That recovery code');
  await reviewPage(page, 'recovery-wrong');
  await page.getByLabel('Recovery code').fill(codes[0].toUpperCase());
  await press(page, 'Use recovery code');
  expect(await finish()).toContain('mfa');
});

test('a password session is stepped up with a new passkey, which then signs in alone or second', async () => {
  const user = newUser();
  const page = await newPage();
  const device = await addAuthenticator(page);
  let finish = await begin(page, shop);
  await fillSignIn(page, user);
  expect(await finish()).toEqual(['pwd']);

  finish = await begin(page, vault);
  await page.getByLabel('Name').fill('Work laptop');
  await press(page, 'Add passkey');
  await press(page, 'I have saved them');
  expect(await finish()).toEqual(['pwd', 'pop', 'mfa']);

  finish = await begin(page, vault, { prompt: 'login' });
  await fillSignIn(page, user);
  await reach(page, 'Confirm it is you');
  await page.getByRole('button', { name: 'Use a passkey' }).waitFor();
  await reviewPage(page, 'passkey-second');
  await press(page, 'Use a passkey');
  expect(await finish()).toEqual(['pwd', 'pop', 'mfa']);

  await page.context().clearCookies();
  finish = await begin(page, vault);
  await device.setVerifies(false);
  await press(page, 'Use a passkey');
  await alerted(page, 'No passkey was used');
  await reviewPage(page, 'passkey-cancelled');
  await device.setVerifies(true);
  await press(page, 'Use a passkey');
  expect(await finish()).toEqual(['pop', 'mfa']);
});

test('autofill signs in with a passkey, and says when the issuer does not know it', async () => {
  const first = await newPage();
  const device = await addAuthenticator(first);
  await enrolPasskey(first, newUser());
  const [passkey] = await device.passkeys();

  const page = await newPage();
  await (await addAuthenticator(page, { autofill: true })).add(passkey);
  expect(await (await begin(page, vault))()).toEqual(['pop', 'mfa']);

  const stranger = await newPage();
  await (await addAuthenticator(stranger, { autofill: true })).add({ ...passkey, credentialId: btoa('unknown') });
  await begin(stranger, vault);
  await alerted(stranger, 'That passkey did not sign you in');
  await reviewPage(stranger, 'passkey-unknown');
});

test('a passkey works on a page that was left open', async () => {
  const page = await newPage();
  await addAuthenticator(page);
  await enrolPasskey(page, newUser());

  async function pressAfter(minutes) {
    await page.context().clearCookies();
    await begin(page, vault);
    await page.getByRole('button', { name: 'Use a passkey' }).waitFor();
    moveClock(minutes * MINUTE);
    await press(page, 'Use a passkey');
  }

  await pressAfter(29);
  await reach(page, 'App');
  await pressAfter(3 * 60);
  await page.getByText('open too long').waitFor();
  await press(page, 'Use a passkey');
  await reach(page, 'App');
});

test('without JavaScript, a person enrols an app on the way to allowing a device', async () => {
  const { config } = await discover(issuer, 'terminal');
  const request = await oidc.initiateDeviceAuthorization(config, { scope });
  const page = await newPage({ javaScriptEnabled: false });
  const passkeyButtons = () => page.getByRole('button', { name: 'passkey' }).count();

  await page.goto(request.verification_uri_complete);
  await press(page, 'Continue');
  await fillSignIn(page, newUser());
  await press(page, 'Use another account');
  await reach(page, 'Sign in');
  expect(await passkeyButtons()).toBe(0);
  await fillSignIn(page, newUser());
  await reach(page, 'Set up a second factor');
  expect(await passkeyButtons()).toBe(0);
  await page.getByRole('link', { name: 'Use an authenticator app' }).click();
  await enterCode(page, totpCode(await page.locator('#totp-secret').textContent()));
  await press(page, 'I have saved them');
  await press(page, 'Allow');
  await reach(page, 'Device connected');
  const tokens = await oidc.pollDeviceAuthorizationGrant(config, { ...request, interval: 0 });
  expect(tokens.claims().amr).toEqual(['pwd', 'otp', 'mfa']);
});
