import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { jest } from '@jest/globals';
import { ADA, CY, site } from '../pages/site.js';
import { startTestIssuer } from '../support/issuer.js';
import { fillSignIn, launchChromium, press } from './support/chromium.js';

jest.setTimeout(60_000);
let app, appOrigin, issuer, chromium, context;

const request = (more) =>
  new URLSearchParams({
    client_id: 'shop',
    response_type: 'code',
    scope: 'openid',
    redirect_uri: `${appOrigin}/callback`,
    code_challenge: 'c'.repeat(43),
    code_challenge_method: 'S256',
    ...more,
  });

async function answerAsApp(req, res) {
  const sent = new URLSearchParams(req.method === 'POST' ? await text(req) : req.url.split('?')[1]);
  const fields = [...request({ prompt: 'none' })].map(([name, value]) => `<input name="${name}" value="${value}">`);
  res.setHeader('content-type', 'text/html');
  res.end(`<h1>App: ${req.method} ${sent.has('code') ? 'code' : 'home'}</h1>
    <form method="post" action="${issuer.url}/authorize">${fields.join('')}<button>Post</button></form>`);
}

beforeAll(async () => {
  app = createServer(answerAsApp);
  await once(app.listen(0, '127.0.0.1'), 'listening');
  // Another site than the issuer's 127.0.0.1.
  appOrigin = `http://localhost:${app.address().port}`;
  [issuer, chromium] = await Promise.all([startTestIssuer(site(appOrigin)), launchChromium()]);
});
afterEach(() => context.close());
afterAll(async () => {
  await chromium.close();
  await issuer.close();
  app.close();
});

async function newTab(parameters) {
  const page = await context.newPage();
  await page.goto(`${issuer.url}/authorize?${request(parameters)}`);
  return page;
}

async function firstTab(parameters, options) {
  context = await chromium.newContext({ viewport: { width: 400, height: 560 }, ...options });
  context.setDefaultTimeout(20_000);
  return newTab(parameters);
}

async function expectHeading(page, name) {
  await page.getByRole('heading', { name, exact: true }).waitFor();
  expect(await page.locator('h1').innerText()).toBe(name);
  const folder = process.env.SCREENSHOTS;
  if (folder && !name.startsWith('App')) await page.screenshot({ path: join(folder, `people ${name}.png`) });
}

test('a double click signs in, the other tab follows, Back leads to the app, and a cross-site POST keeps the session', async () => {
  const page = await firstTab();
  const other = await newTab();
  await page.getByLabel('Username or email').fill(ADA.username);
  await page.getByLabel('Password').fill(ADA.password);
  await page.getByRole('button', { name: 'Sign in' }).dblclick();
  await expectHeading(page, 'App: GET code');

  // Headless tabs are never hidden.
  await other.evaluate("document.dispatchEvent(new Event('visibilitychange'))");
  await expectHeading(other, 'App: GET code');

  await page.goBack();
  await expectHeading(page, 'You are already signed in');
  await page.getByRole('link', { name: 'Continue to Shop' }).click();
  await expectHeading(page, 'App: GET home');
  await press(page, 'Post');
  await expectHeading(page, 'App: GET code');
  await expectHeading(await newTab({ response_mode: 'form_post' }), 'App: POST code');
});

test('without JavaScript, form_post takes one click, and switching user and a second logout take none', async () => {
  const page = await firstTab({ response_mode: 'form_post' }, { javaScriptEnabled: false });
  await fillSignIn(page, ADA);
  await expectHeading(page, 'Back to the app');
  await press(page, 'Continue');
  await expectHeading(page, 'App: POST code');

  const choice = await newTab({ prompt: 'select_account' });
  await expectHeading(choice, 'Choose an account');
  await fillSignIn(choice, CY);
  await expectHeading(choice, 'App: GET code');

  await page.goto(`${issuer.url}/logout`);
  await press(page, 'Sign out');
  await expectHeading(page, 'You are signed out');
  await page.goto(`${issuer.url}/logout`);
  await expectHeading(page, 'You are signed out');
});

test('a page that lost its cookies says so, and an expired one starts again', async () => {
  const page = await firstTab();
  await context.clearCookies();
  await fillSignIn(page, ADA);
  await expectHeading(page, 'Signing in needs cookies');
  await page.getByRole('link', { name: 'Try again' }).click();
  await expectHeading(page, 'Sign in');

  const now = Date.now;
  const later = jest.spyOn(Date, 'now').mockImplementation(() => now() + 3_600_000);
  try {
    await fillSignIn(page, ADA);
    await page.getByText('open too long').waitFor();
    await expectHeading(page, 'Sign in');
    await fillSignIn(page, ADA);
    await expectHeading(page, 'App: GET code');
  } finally {
    later.mockRestore();
  }
});
