import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { fileURLToPath } from 'node:url';
import { freePort } from '../support/cli.js';
import { startTestIssuer } from '../support/issuer.js';
import { fillSignIn, launchChromium, openTab, press } from './support/chromium.js';
import { BUILD_TIMEOUT_MS, buildDotnetApp } from './support/dotnet.js';
import { useServedRequests } from './support/served.js';

const PROJECT = fileURLToPath(new URL('../../examples/aspnet-web/Portal.csproj', import.meta.url));
const secret = 'a long secret for tests: +/=%&';
const password = 'a long password for tests';

const served = useServedRequests();
let app;
let appUrl;
let issuer;
let browser;

const settingsWith = (ClientSecret) => ({
  Authentication: { Schemes: { OpenIdConnect: { Authority: issuer.url, ClientSecret } } },
});

beforeAll(async () => {
  app = await buildDotnetApp(PROJECT);
  const port = await freePort();
  // The issuer is at 127.0.0.1, another site, so the browser applies its SameSite rules.
  appUrl = `http://localhost:${port}`;
  issuer = await startTestIssuer({
    clients: {
      portal: {
        type: 'web',
        secret,
        redirectUris: [`${appUrl}/signin-oidc`],
        postLogoutRedirectUris: [`${appUrl}/signout-callback-oidc`],
      },
    },
    users: { ada: { password, email: 'ada@example.com', roles: ['admin', 'clerk'] }, bob: { password } },
  });
  await app.start(settingsWith(secret), { port });
  browser = await launchChromium();
}, BUILD_TIMEOUT_MS);
afterAll(() => Promise.all([browser?.close(), app?.close(), issuer?.close()]));

const headingOf = (page) => page.getByRole('heading', { level: 1 }).textContent();

async function signIn(username) {
  const { page } = await openTab(browser);
  const requests = [];
  page.on('request', (request) => requests.push({ method: request.method(), url: new URL(request.url()) }));
  await page.goto(`${appUrl}/profile`);
  await fillSignIn(page, { username, password });
  await page.waitForURL(`${appUrl}/profile`);
  return { page, requestTo: (path) => requests.find(({ url }) => url.pathname === path) };
}

test('the app signs in through PAR and form_post, and reads userinfo', async () => {
  const { page, requestTo } = await signIn('ada');

  expect(await headingOf(page)).toBe('Hello, ada');
  expect(await page.locator('body').textContent()).toContain('ada@example.com');
  expect(served).toEqual(expect.arrayContaining(['POST /oauth/par 201', 'POST /oauth/token 200', 'GET /userinfo 200']));
  const { searchParams } = requestTo('/authorize').url;
  expect([searchParams.has('request_uri'), searchParams.has('redirect_uri')]).toEqual([true, false]);
  expect(requestTo('/signin-oidc').method).toBe('POST');
});

test.each([
  ['ada', 200, 'Administration'],
  ['bob', 403, 'Access denied'],
])('the page for the role admin gives %s a %d', async (username, status, heading) => {
  const { page } = await signIn(username);
  const response = await page.goto(`${appUrl}/admin`);
  expect([response.status(), await headingOf(page)]).toEqual([status, heading]);
});

test("signing out ends the app's session and the issuer's", async () => {
  const { page } = await signIn('ada');
  await press(page, 'Sign out');
  await page.waitForURL(`${issuer.url}/logout?**`);
  await press(page, 'Sign out');
  await page.waitForURL(`${appUrl}/`);
  expect(await headingOf(page)).toBe('Signed out');

  await page.goto(`${appUrl}/profile`);
  expect(await page.getByLabel('Username or email').isVisible()).toBe(true);
});

test('a sign-out form without its antiforgery token is refused', async () => {
  const response = await fetch(`${appUrl}/sign-out`, {
    method: 'POST',
    body: new URLSearchParams(),
    redirect: 'manual',
  });
  expect(response.status).toBe(400);
});

test('with the wrong secret, the app is refused before any user is sent to sign in', async () => {
  const url = await app.start(settingsWith('another secret altogether'));
  const response = await fetch(`${url}/profile`, { redirect: 'manual' });
  expect(response.status).toBe(500);
  expect(served).toContain('POST /oauth/par 401');
});
