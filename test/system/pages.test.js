import { join } from 'node:path';
import { jest } from '@jest/globals';
import * as oidc from 'openid-client';
import { JPEG, svg } from '../branding/logos.js';
import { temporaryFolders } from '../config/folder.js';
import { ADA, site } from '../pages/site.js';
import { discover } from '../support/flows.js';
import { startTestIssuer } from '../support/issuer.js';
import { fillSignIn, launchChromium, openTab, press } from './support/chromium.js';
import { reviewPage } from './support/page-review.js';

jest.setTimeout(120_000);
const APP = 'https://app.example.com';
const folderWith = temporaryFolders();
let chromium, issuer, page, problems;

beforeAll(async () => {
  chromium = await launchChromium();
});
afterEach(async () => {
  await page?.close();
  await issuer?.close();
});
afterAll(() => chromium?.close());

async function start(more) {
  const declared = site(APP);
  declared.clients.tv = { type: 'native', name: 'Shop TV', scopes: ['orders:read'], grants: ['device_code'] };
  issuer = await startTestIssuer({ ...declared, ...more }, { path: '/auth' });
  ({ page, problems } = await openTab(chromium));
}

const logoFile = (content) => join(folderWith({ logo: content }), 'logo');
const visit = (path) => page.goto(`${issuer.url}${path}`);

function authorize(more) {
  const request = new URLSearchParams({
    client_id: 'partner',
    response_type: 'code',
    scope: 'openid profile offline_access orders:read orders:write',
    redirect_uri: `${APP}/callback`,
    code_challenge: 'c'.repeat(43),
    code_challenge_method: 'S256',
    ...more,
  });
  return visit(`/authorize?${request}`);
}

async function review(heading, name) {
  await page.getByRole('heading', { name: heading, exact: true }).waitFor();
  await page.waitForLoadState();
  await reviewPage(page, name);
}

describe('every page is accessible and fits the screen', () => {
  test('from sign-in to sign-out', async () => {
    await start();
    await authorize();
    await review('Sign in', 'sign-in');
    await fillSignIn(page, { ...ADA, password: 'not her password' });
    await page.getByRole('alert').waitFor();
    await review('Sign in', 'sign-in-refused');
    await fillSignIn(page, ADA);
    await review('Allow access?', 'consent');
    await authorize({ prompt: 'select_account' });
    await review('Choose an account', 'select-account');
    // Its script would leave the page at once.
    await page.route('**/send-form.js', (route) => route.abort());
    await authorize({ client_id: 'shop', scope: 'openid', response_mode: 'form_post' });
    await review('Back to the app', 'form-post');
    await visit('/logout');
    await review('Sign out?', 'sign-out');
    await press(page, 'Sign out');
    await review('You are signed out', 'signed-out');
  });

  test('while connecting a device', async () => {
    await start();
    const { config } = await discover(issuer, 'tv');
    const device = await oidc.initiateDeviceAuthorization(config, { scope: 'openid orders:read' });
    await visit('/device');
    await page.getByLabel('Code').fill('BBBB-BBBB');
    await press(page, 'Continue');
    await page.getByRole('alert').waitFor();
    await review('Connect a device', 'device-code-refused');
    await page.context().clearCookies();
    await press(page, 'Continue');
    await review('That form was not accepted', 'form-refused');
    await page.goto(device.verification_uri_complete);
    await review('Connect a device', 'device-code');
    await press(page, 'Continue');
    await fillSignIn(page, ADA);
    await review('Allow this device?', 'device-consent');
    await press(page, 'Allow');
    await review('Device connected', 'device-connected');
  });

  test('at home and where something went wrong', async () => {
    await start();
    await visit('/');
    await review('Token issuer', 'home');
    await authorize({ redirect_uri: `${APP}/elsewhere` });
    await review('This request did not work', 'error');
    await visit('/interaction/gone');
    await review('This sign-in has ended', 'ended');
    await authorize();
    await page.context().clearCookies();
    await page.reload();
    await review('Signing in needs cookies', 'cookies');
  });

  test('on the try-it page', async () => {
    await start({ development: true });
    await visit('/');
    await review('Try it', 'try-it');
    await press(page, 'Sign in');
    await fillSignIn(page, ADA);
    await review('Signed in as ada', 'try-it-tokens');
  });

  const letters = '<text y="32" font-size="36" font-family="serif" textLength="400">WIDE AND DARK</text>';
  test.each([
    ['yellow', 'Lemon', '#ff0', svg(20, 60, '<path d="M10 0l10 60H0z" fill="#cc0"/>')],
    ['near-black', 'Night Freight', '#0b0b0f', svg(400, 40, letters)],
    ['long-name', 'W'.repeat(64), '#e33', JPEG],
  ])('with the awkward brand %s', async (label, name, color, logo) => {
    await start({ development: label === 'long-name', branding: { name, color, logo: logoFile(logo) } });
    await authorize();
    await review('Sign in', `brand-${label}`);
    expect(await page.title()).toBe(`Sign in · ${name}`);
    const image = page.locator('header img');
    expect(await image.evaluate((element) => element.naturalWidth)).toBeGreaterThan(0);
    expect((await image.boundingBox()).width).toBeGreaterThan(24);
    expect(problems).toEqual([]);
  });
});

test('an SVG logo that is opened by its address keeps its style and runs no script', async () => {
  const shapes = `<style>circle { fill: rgb(1, 2, 3) }</style><circle r="4"/>
    <script>document.querySelector('circle').setAttribute('r', '1')</script>`;
  await start({ branding: { logo: logoFile(svg(8, 8, shapes)) } });
  await visit('/assets/logo');
  const seen = await page.locator('circle').evaluate((circle) => ({
    radius: circle.getAttribute('r'),
    fill: getComputedStyle(circle).fill,
    origin: window.origin,
  }));
  expect(seen).toEqual({ radius: '4', fill: 'rgb(1, 2, 3)', origin: 'null' });
});

test.each([
  ['a field without a label', '<input>', 'label: input'],
  ['a page that is too wide', '<p style="width: 400px">Wide</p>', 'wider than the screen'],
  ['text that fades in the dark', '<p style="color: #222">Faint</p>', 'color-contrast: p'],
])('the review fails for %s', async (_what, markup, fault) => {
  ({ page } = await openTab(chromium));
  await page.setContent(`<!doctype html><html lang="en"><title>Faulty</title>
    <style>@media (prefers-color-scheme: dark) { body { background: #111; color: #eee } }</style>
    <main><h1>Faulty</h1>${markup}</main></html>`);
  await expect(reviewPage(page, 'faulty')).rejects.toThrow(fault);
});
