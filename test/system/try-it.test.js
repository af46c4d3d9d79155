import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { ADA, MARKUP, site } from '../pages/site.js';
import { formOf, verifyToken } from '../support/flows.js';
import { startTestIssuer } from '../support/issuer.js';
import { fillSignIn, launchChromium, openTab, press } from './support/chromium.js';

let browser, issuer, page, problems;

beforeAll(async () => {
  browser = await launchChromium();
});
afterAll(() => browser?.close());
afterEach(async () => {
  await page?.close();
  await issuer?.close();
});

async function start(input, { hostname = '127.0.0.1', path, tab } = {}) {
  const declare = (url) => ({ ...input, development: true, issuer: url.replace('127.0.0.1', hostname) });
  issuer = await startTestIssuer(declare, { path });
  ({ page, problems } = await openTab(browser, tab));
}

async function signIn() {
  await press(page, 'Sign in');
  await fillSignIn(page, ADA);
  await page.getByRole('heading', { name: 'Signed in as ada' }).waitFor();
}

async function shownClaims(token) {
  return JSON.parse(await page.locator(`#${token}-claims`).textContent());
}

describe('the try-it page', () => {
  test('signs in with the chosen API and scopes, shows the tokens, refreshes, copies and signs out', async () => {
    const tab = { permissions: ['clipboard-read', 'clipboard-write'], viewport: { width: 360, height: 740 } };
    await start(site(), { path: '/auth', tab });
    await page.goto(issuer.url);
    await page.getByLabel('API', { exact: true }).selectOption('stock');
    await page.getByLabel('stock:write').uncheck();
    await signIn();

    const first = await shownClaims('access');
    expect(first).toMatchObject({ sub: 'ada', aud: 'stock', motto: MARKUP });
    expect(first.scope.filter((scope) => scope.includes(':'))).toEqual(['stock:read']);
    expect(await shownClaims('id')).toMatchObject({ name: 'Ada Ångström', nonce: expect.any(String) });
    expect(page.url()).toBe(`${issuer.url}/`);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);

    await page.reload();
    await press(page, 'Refresh');
    await page.getByText('Refreshed.').waitFor();
    await press(page, 'Copy Access token, encoded');
    await page.getByText('Copied').waitFor();
    const { payload } = await verifyToken(issuer, await page.evaluate(() => navigator.clipboard.readText()));
    expect(payload.aud).toBe('stock');
    expect(payload.jti).not.toBe(first.jti);

    await press(page, 'Sign out');
    await page.getByRole('heading', { name: 'Sign out?' }).waitFor();
    await press(page, 'Sign out');
    await page.getByRole('heading', { name: 'Try it' }).waitFor();
    await signIn();
    expect(await shownClaims('access')).toMatchObject({ aud: 'stock', scope: first.scope });
    expect(problems).toEqual([]);
  });

  test('opened at 127.0.0.1 moves to localhost, and works with no API', async () => {
    await start({ users: site().users }, { hostname: 'localhost' });
    await page.goto(issuer.origin, { waitUntil: 'commit' });
    await signIn();
    expect((await shownClaims('access')).aud).toBe(issuer.config.issuer);
    expect(problems).toEqual([]);
  });

  test('points to an http issuer off loopback, and works there without crypto.subtle', async () => {
    await start(site(), { hostname: 'issuer.test' });
    await page.goto(issuer.origin);
    await page.getByRole('link', { name: issuer.config.issuer }).click();
    await signIn();
    expect(await page.evaluate(() => crypto.subtle)).toBeUndefined();
    await press(page, 'Copy Authority');
    await page.getByText('Copied').waitFor();
    expect(problems).toEqual([]);
  });

  test('refuses an answer with another state', async () => {
    await start(site());
    await page.goto(issuer.url);
    await press(page, 'Sign in');
    await page.getByLabel('Password').waitFor();
    await page.goto(`${issuer.url}/?${formOf({ code: 'planted', state: 'other', iss: issuer.url })}`);
    expect(await page.getByRole('alert').textContent()).toContain('did not start in this tab');
  });
});

describe('a client on another origin, which redirects on to a third', () => {
  let app, appOrigin, received;

  beforeAll(async () => {
    app = createServer(async (req, res) => {
      const { pathname, search } = new URL(req.url, appOrigin);
      if (!['/callback', '/bye'].includes(pathname)) return res.end('Back at the app');
      received = Object.fromEntries(new URLSearchParams(search || (await text(req))));
      res.writeHead(303, { location: `http://app.test:${app.address().port}/after${pathname}` }).end();
    });
    await once(app.listen(0, '127.0.0.1'), 'listening');
    appOrigin = `http://localhost:${app.address().port}`;
  });
  afterAll(() => {
    app.closeAllConnections();
    app.close();
  });

  async function authorize(parameters) {
    const request = formOf({
      response_type: 'code',
      redirect_uri: `${appOrigin}/callback`,
      scope: 'openid orders:read',
      code_challenge: 'x'.repeat(43),
      code_challenge_method: 'S256',
      ...parameters,
    });
    await page.goto(`${issuer.url}/authorize?${request}`);
    await fillSignIn(page, ADA);
  }

  test.each([
    ['query', false],
    ['form_post', true],
  ])('gets a code after consent, by %s, with JavaScript %s', async (mode, javaScriptEnabled) => {
    await start(site(appOrigin), { tab: { javaScriptEnabled } });
    await authorize({ client_id: 'partner', response_mode: mode, state: mode });
    await press(page, 'Allow');
    await page.waitForURL('**/after/callback');
    expect(received).toMatchObject({ code: expect.any(String), state: mode });
    expect(problems).toEqual([]);
  });

  test('gets its user back after signing in and after signing out', async () => {
    await start(site(appOrigin), { tab: { javaScriptEnabled: false } });
    await authorize({ client_id: 'shop' });
    await page.waitForURL('**/after/callback');
    await page.goto(
      `${issuer.url}/logout?${formOf({ client_id: 'shop', post_logout_redirect_uri: `${appOrigin}/bye` })}`,
    );
    await press(page, 'Sign out');
    await page.waitForURL('**/after/bye');
    expect(problems).toEqual([]);
  });
});
