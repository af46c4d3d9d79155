import { ADA, CY, MARKUP, site } from '../pages/site.js';
import { totpCode, wrongTotpCode } from '../support/authenticator.js';
import { discover } from '../support/flows.js';
import { startTestIssuer } from '../support/issuer.js';
import { PASSWORD, usersOf } from '../users/site.js';
import { addAuthenticator, fillSignIn, launchChromium, openTab, press } from './support/chromium.js';
import { reviewPage } from './support/page-review.js';

const NEW_PASSWORD = 'nine loud otters diving';
const JOURNEY_MS = 120_000;

let chromium, atRoot, belowPath;

beforeAll(async () => {
  chromium = await launchChromium();
  atRoot = await startTestIssuer({ ...site(), mfa: 'required' }, { host: 'localhost' });
  belowPath = await startTestIssuer(site(), { host: 'localhost', path: '/auth' });
}, JOURNEY_MS);
afterAll(() => Promise.all([chromium?.close(), atRoot?.close(), belowPath?.close()]));

const follow = (page, name) => page.getByRole('link', { name, exact: true }).click();
const heading = (page, name) => page.getByRole('heading', { name, exact: true, level: 1 }).waitFor();
const confirmation = (page, words) => page.getByRole('status').filter({ hasText: words }).waitFor();
const recoveryCodesOn = (page) => page.locator('.recovery-codes code').allTextContents();

async function review(page, title, name) {
  await heading(page, title);
  await reviewPage(page, `account-${name}`);
}

async function turnOnApp(page, codeOf = totpCode) {
  await page.getByLabel('Code', { exact: true }).fill(codeOf(await page.locator('#totp-secret').textContent()));
  await press(page, 'Turn on');
}

async function changePassword(page, current) {
  await page.getByLabel('Current password').fill(current);
  await page.getByLabel('New password', { exact: true }).fill(NEW_PASSWORD);
  await page.getByLabel('Repeat the new password').fill(NEW_PASSWORD);
  await press(page, 'Change password');
}

const unexpected = (problems) => problems.filter((problem) => !problem.includes('status of 400'));

test(
  'below a path, a stored user ends an app and a session, changes their password and signs out',
  async () => {
    const user = { username: 'grace', password: PASSWORD };
    await (await usersOf(belowPath)).add({ ...user, name: 'Grace Åkesson', email: 'grace@example.com' });
    for (const id of ['shop', 'partner', 'hostile']) {
      await (await discover(belowPath, id)).signIn(user, { scope: 'openid email offline_access orders:read' });
    }
    const { page, problems } = await openTab(chromium);
    await page.goto(`${belowPath.url}/`);
    await follow(page, 'Your account');
    await fillSignIn(page, user);
    await review(page, 'Your account', 'overview');
    expect(page.url()).toBe(`${belowPath.url}/account`);

    await follow(page, 'View apps');
    await press(page, 'End access for Partner');
    await confirmation(page, 'access has ended');
    await review(page, 'Apps', 'apps');
    expect(await page.getByRole('heading', { level: 2 }).allTextContents()).toEqual([MARKUP, 'Shop']);

    await follow(page, 'Back to your account');
    await follow(page, 'View sessions');
    await review(page, 'Sessions', 'sessions');
    expect(await page.getByRole('listitem').first().innerText()).toMatch(/^Chrome on .*This browser$/s);
    await press(page, 'End all other sessions');
    await confirmation(page, 'All other browsers');
    expect(await page.getByRole('listitem').count()).toBe(1);

    await follow(page, 'Back to your account');
    await follow(page, 'Change password');
    await changePassword(page, 'not the password');
    await page.getByRole('alert').waitFor();
    await review(page, 'Change your password', 'password');
    await changePassword(page, PASSWORD);
    await confirmation(page, 'Your password is changed');

    await follow(page, 'Sign out');
    await press(page, 'Sign out');
    await heading(page, 'You are signed out');
    await page.goto(`${belowPath.url}/account/return?state=apps`);
    await review(page, 'The sign-in did not finish', 'unfinished');
    await follow(page, 'Try again');
    await fillSignIn(page, { ...user, password: NEW_PASSWORD });
    await heading(page, 'Apps');
    expect(unexpected(problems)).toEqual([]);
  },
  JOURNEY_MS,
);

test(
  'a declared user who has to have a factor moves from an app to a passkey',
  async () => {
    const { page, problems } = await openTab(chromium);
    const device = await addAuthenticator(page);
    await page.goto(`${atRoot.url}/account/password`);
    await fillSignIn(page, ADA);
    await follow(page, 'Use an authenticator app');
    await turnOnApp(page);
    await press(page, 'I have saved them');
    await review(page, 'Your password cannot be changed here', 'declared');

    await follow(page, 'Back to your account');
    await follow(page, 'Remove authenticator app');
    await review(page, 'This is your only second factor', 'last-factor');
    await follow(page, 'Back to your account');
    await follow(page, 'Add a passkey');
    await review(page, 'Add a passkey', 'passkey');
    await page.getByLabel('Name').fill('Work laptop');
    await press(page, 'Add passkey');
    await confirmation(page, 'Your passkey is added');
    await review(page, 'Your account', 'factors');
    expect(await device.passkeys()).toHaveLength(1);

    await follow(page, 'Replace authenticator app');
    await turnOnApp(page, wrongTotpCode);
    await page.getByRole('alert').waitFor();
    await review(page, 'Replace your authenticator app', 'authenticator');
    await follow(page, 'Back to your account');
    await follow(page, 'Remove authenticator app');
    await review(page, 'Remove your authenticator app?', 'removal');
    await press(page, 'Remove');
    await confirmation(page, 'The authenticator app is removed');

    await follow(page, 'Make new recovery codes');
    await review(page, 'Make new recovery codes?', 'new-codes');
    await press(page, 'Make new codes');
    await review(page, 'Save your recovery codes', 'codes');
    expect(await recoveryCodesOn(page)).toHaveLength(10);
    await page.reload();
    await confirmation(page, 'shown only once');
    expect(unexpected(problems)).toEqual([]);
  },
  JOURNEY_MS,
);

test(
  'without JavaScript, a user sets up an app and removes it again',
  async () => {
    const { page } = await openTab(chromium, { javaScriptEnabled: false });
    await page.goto(`${belowPath.url}/account/authenticator`);
    await fillSignIn(page, CY);
    await turnOnApp(page);
    await heading(page, 'Save your recovery codes');
    expect(await recoveryCodesOn(page)).toHaveLength(10);
    await follow(page, 'Done');
    await follow(page, 'Remove authenticator app');
    await press(page, 'Remove');
    await confirmation(page, 'The authenticator app is removed');
  },
  JOURNEY_MS,
);
