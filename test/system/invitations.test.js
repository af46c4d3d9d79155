import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { NEW, OLD, settings } from '../invitations/site.js';
import { useWorkspaces } from '../support/cli.js';
import { startTestIssuer } from '../support/issuer.js';
import { startSmtp } from '../support/smtp.js';
import { usersOf } from '../users/site.js';
import { fillSignIn, launchChromium, openTab, press } from './support/chromium.js';
import { reviewPage } from './support/page-review.js';
import { startTlsFront } from './support/tls-front.js';

const createWorkspace = useWorkspaces();
let smtp, front, issuer, chromium;

beforeAll(async () => {
  smtp = await startSmtp({ disabledCommands: ['STARTTLS'] });
  front = await startTlsFront(() => smtp.url());
  issuer = await startTestIssuer(settings(smtp.url()), { store: 'sqlite', path: '/auth' });
  chromium = await launchChromium();
});
afterAll(() => Promise.all([issuer, chromium, smtp, front].map((part) => part?.close())));

const reach = (page, name) => page.getByRole('heading', { name, exact: true }).waitFor();
const follow = (page, name) => page.getByRole('link', { name, exact: true }).click();

/** Both clicks come in one task of the page, so that the second finds the form still there however fast the answer is. */
async function doubleClick(page, name) {
  await page.waitForLoadState();
  const sent = await page.getByRole('button', { name, exact: true }).evaluate((button) => {
    const events = [];
    button.form.addEventListener('submit', (event) => events.push(event));
    button.click();
    button.click();
    return events.map(({ defaultPrevented }) => !defaultPrevented);
  });
  expect(sent).toEqual([true, false]);
}

async function choose(page, password, send = press) {
  await page.getByLabel('New password').fill(password);
  await page.getByLabel('Repeat the password').fill(password);
  await send(page, 'Set password');
}

async function goOnToSignIn(page, username) {
  await follow(page, 'Sign in');
  await fillSignIn(page, { username, password: NEW });
  await page.waitForURL(`${issuer.url}/account`);
  expect(await page.locator('main').innerText()).toContain(username);
}

test('a person is invited over verified TLS, chooses a password and signs in', async () => {
  const url = `${smtp.url({ scheme: 'smtps', via: new URL(front.origin).port })}?tls=required`;
  const store = `sqlite:${join(issuer.directory, 'data', 'issuant.db')}`;
  const workspace = await createWorkspace({ 'ca.pem': front.cert });
  await writeFile(workspace.path('issuant.yaml'), JSON.stringify({ ...settings(url), issuer: issuer.url, store }));
  const env = { ...issuer.env, NODE_EXTRA_CA_CERTS: workspace.path('ca.pem') };
  const invited = await workspace.run(['user', 'invite', 'grace', '--email', 'grace@example.com'], { env });
  expect(invited).toMatchObject({ code: 0, stderr: expect.stringContaining('Mailed to') });
  const { link } = await smtp.mailTo('grace@example.com');

  const { page, problems } = await openTab(chromium);
  await page.goto(link);
  await reviewPage(page, 'invitation');
  await choose(page, 'password123');
  await page.getByRole('alert').getByText('commonly used').waitFor();
  await reviewPage(page, 'password-rejected');
  await choose(page, NEW);
  await reach(page, 'Your password is set');
  await reviewPage(page, 'password-set');
  await goOnToSignIn(page, 'grace');

  await page.goto(link);
  await reach(page, 'This link does not work');
  await reviewPage(page, 'dead-link');
  expect(problems.filter((problem) => !/status of (400|410)/.test(problem))).toEqual([]);
});

test.each([true, false])('a person who forgot their password gets back in (scripts: %s)', async (javaScriptEnabled) => {
  const [username, email] = [`kim-${javaScriptEnabled}`, `kim-${javaScriptEnabled}@example.com`];
  await (await usersOf(issuer)).add({ username, email, password: OLD });
  const { page, problems } = await openTab(chromium, { javaScriptEnabled });
  const send = javaScriptEnabled ? doubleClick : press;
  const review = (name) => javaScriptEnabled && reviewPage(page, name);

  await page.goto(`${issuer.url}/account`);
  await follow(page, 'Forgot password?');
  await reach(page, 'Reset your password');
  await review('forgot-password');
  await page.getByLabel('Username or email').fill(email);
  await send(page, 'Send the link');
  await reach(page, 'Check your mail');
  await review('reset-asked');

  await page.goto((await smtp.mailTo(email)).link);
  await reach(page, 'Choose a new password');
  await review('reset');
  await choose(page, NEW, send);
  await goOnToSignIn(page, username);
  expect(problems).toEqual([]);
});
