import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { loadEnvironment } from '../../dist/config/load.js';
import { freePort, ROOT, useWorkspaces } from '../support/cli.js';
import { fillSignIn, launchChromium, openTab, press } from './support/chromium.js';

const createWorkspace = useWorkspaces();
let browser, context, issuer, app, apiUrl, ada;

beforeAll(async () => {
  const workspace = await createWorkspace();
  await workspace.run(['init']);
  const port = await freePort();
  const config = workspace.path('issuant.yaml');
  await writeFile(config, (await readFile(config, 'utf8')).replaceAll('localhost:5173', `localhost:${port}`));
  ada = { username: 'ada', password: (await loadEnvironment({ cwd: workspace.folder, env: {} })).ADA_PASSWORD };
  issuer = await workspace.serve();

  const apiPort = await freePort();
  apiUrl = `http://localhost:${apiPort}`;
  const env = { AUTHORITY: issuer.url, PORT: String(port), API_PORT: String(apiPort) };
  app = await workspace.serve({ command: [process.execPath, join(ROOT, 'examples/spa/server.js')], port, env });
  browser = await launchChromium();
});
afterAll(() => browser?.close());
beforeEach(async () => {
  context = await browser.newContext();
});
afterEach(() => context?.close());

const signedIn = (page) => page.getByRole('heading', { name: 'Signed in as ada' }).waitFor();
const signedOut = (page) => page.getByText('Sign in to see your orders.').waitFor();
const tokenAnswer = (page) => page.waitForResponse(`${issuer.url}/oauth/token`);

function storedUser(page) {
  return page.evaluate((key) => JSON.parse(localStorage.getItem(key)), `oidc.user:${issuer.url}:shop`);
}

async function openApp(url = app.url) {
  const tab = await openTab(context);
  await tab.page.goto(url);
  return tab;
}

async function signIn(url) {
  const tab = await openApp(url);
  await press(tab.page, 'Sign in');
  await fillSignIn(tab.page, ada);
  await signedIn(tab.page);
  return tab;
}

async function renew(page) {
  const [response] = await Promise.all([tokenAnswer(page), press(page, 'Renew now')]);
  expect(response.status()).toBe(200);
  await page.getByText('Renewed.').waitFor();
  const sent = response.request().postDataJSON();
  return { sent: sent.refresh_token, received: (await response.json()).refresh_token };
}

async function expectOrders(page) {
  const [response] = await Promise.all([page.waitForResponse(`${apiUrl}/orders`), press(page, 'Load orders')]);
  expect(response.status()).toBe(200);
  await page.getByRole('cell', { name: 'Desk lamp' }).waitFor();
}

function postAsShop(path, fields) {
  return fetch(`${issuer.url}${path}`, { method: 'POST', body: new URLSearchParams({ client_id: 'shop', ...fields }) });
}

/** Holds the next two token requests until both are on their way. */
async function pairTokenRequests() {
  const held = [];
  const hold = async (route) => {
    if (held.push(route) === 2) await Promise.all(held.map((each) => each.continue()));
  };
  await context.route(`${issuer.url}/oauth/token`, hold);
  return () => context.unroute(`${issuer.url}/oauth/token`);
}

describe('the example app, with the configuration that init writes', () => {
  test('signs in, calls the API on another origin, survives a reload and renews', async () => {
    const { page, problems } = await signIn(`http://127.0.0.1:${app.port}`);
    expect(page.url()).toBe(`${app.url}/`);
    expect((await storedUser(page)).profile).toMatchObject({ sub: 'ada', email: 'ada@example.com' });
    await expectOrders(page);

    await page.reload();
    const { sent, received } = await renew(page);
    expect(received).not.toBe(sent);
    await expectOrders(page);
    expect(problems).toEqual([]);
  });

  test('renews by itself before the token runs out, and when it is opened afterwards', async () => {
    await context.clock.install();
    const { page, problems } = await signIn();
    const [early] = await Promise.all([tokenAnswer(page), context.clock.fastForward('09:10')]);
    const { access_token: renewed } = await early.json();
    await page.waitForFunction((token) => Object.values(localStorage).join().includes(token), renewed);

    await page.goto('about:blank');
    await context.clock.fastForward('01:00:00');
    const [late] = await Promise.all([tokenAnswer(page), page.goto(app.url)]);
    expect(late.request().postDataJSON().grant_type).toBe('refresh_token');
    await signedIn(page);
    await expectOrders(page);
    expect(problems).toEqual([]);
  });

  test('keeps two tabs signed in when they renew at the same moment', async () => {
    const tabs = [await signIn(), await openApp()];
    const release = await pairTokenRequests();
    const [one, other] = await Promise.all(tabs.map(({ page }) => renew(page)));
    await release();
    expect(other).toEqual(one);
    expect(one.received).not.toBe(one.sent);

    for (const { page, problems } of tabs) {
      await renew(page);
      await expectOrders(page);
      expect(problems).toEqual([]);
    }
  });

  test('signs out of every tab and of the issuer, and revokes the refresh token', async () => {
    const { page, problems } = await signIn();
    const other = await openApp();
    await signedIn(other.page);
    const { refresh_token } = await storedUser(page);

    await press(page, 'Sign out');
    await page.getByRole('heading', { name: 'Sign out?' }).waitFor();
    // Before the issuer's own sign-out, so that only the revocation can explain it.
    const refused = await postAsShop('/oauth/token', { grant_type: 'refresh_token', refresh_token });
    expect(await refused.json()).toMatchObject({ error: 'invalid_grant' });
    await press(page, 'Sign out');
    await Promise.all([signedOut(page), signedOut(other.page)]);
    expect(page.url()).toBe(`${app.url}/`);

    await press(page, 'Sign in');
    await page.getByLabel('Password').waitFor();
    expect([...problems, ...other.problems]).toEqual([]);
  });

  test('asks for a new sign-in when its refresh token was revoked elsewhere', async () => {
    const { page } = await signIn();
    expect((await postAsShop('/oauth/revoke', { token: (await storedUser(page)).refresh_token })).status).toBe(200);
    await press(page, 'Renew now');
    await page.getByText('Your sign-in has ended.').waitFor();

    await press(page, 'Sign in');
    await signedIn(page);
    await expectOrders(page);
  });

  test('has an API that refuses no token, and an ID token', async () => {
    const { id_token: idToken } = await storedUser((await signIn()).page);
    expect((await fetch(`${apiUrl}/orders`)).status).toBe(401);
    expect((await fetch(`${apiUrl}/orders`, { headers: { authorization: `Bearer ${idToken}` } })).status).toBe(401);
  });
});
