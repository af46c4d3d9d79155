import { asksForPassword } from '../support/browser.js';
import { MINUTE, moveClock } from '../support/time.js';
import { errorOf, scope, userOf, useSite } from './people.js';
import { ADA, CY, MARKUP } from './site.js';

const world = useSite();

async function asAda(parameters, client = world.shop) {
  const { browser } = await world.shop.authorize(ADA, { scope });
  moveClock(MINUTE);
  return client.begin({ scope, ...parameters }, browser);
}

test.each([
  { prompt: 'none' },
  { prompt: 'consent' },
  { max_age: '600' },
  { login_hint: 'ADA@example.com', prompt: 'none' },
  { ui_locales: 'fr-CA fr', display: 'popup', acr_values: 'urn:example:silver' },
])('the session answers %j', async (parameters) => {
  expect(await userOf(world.shop, await asAda(parameters))).toBe('ada');
});

test.each([
  { prompt: 'login' },
  { prompt: 'select_account' },
  { prompt: 'login select_account' },
  { max_age: '0' },
  { max_age: '30' },
  { login_hint: 'cy' },
])('%j asks, and another user gets through in one step', async (parameters) => {
  const tab = await asAda(parameters);
  expect(await userOf(world.shop, tab, await tab.browser.submit(tab.page, CY))).toBe('cy');
  expect(world.issuer.logs.findLast(({ reason }) => reason === 'signed_out')).toMatchObject({ user: 'ada' });
});

test.each([
  ['shop', { max_age: '30' }, 'login_required'],
  ['shop', { login_hint: 'cy' }, 'login_required'],
  ['shop', { login_hint: 'nobody' }, 'login_required'],
  ['partner', {}, 'consent_required'],
])('prompt=none by %s with %j is %s', async (client, parameters, error) => {
  expect(errorOf((await asAda({ prompt: 'none', ...parameters }, world[client])).page)).toBe(error);
});

test('select_account lets the user stay, which prompt=login does not', async () => {
  const tab = await asAda({ prompt: 'select_account' });
  expect(await userOf(world.shop, tab, await tab.browser.press(tab.page, 'Continue as ada'))).toBe('ada');
  const { browser, page } = await asAda({ prompt: 'login select_account' });
  expect(asksForPassword(await browser.submit(page, { decision: 'keep' }))).toBe(true);
});

test('id_token_hint admits its own user only', async () => {
  const { id_token } = await world.shop.signIn(CY, { scope });
  const wrong = await world.shop.begin({ scope, id_token_hint: id_token });
  expect(errorOf(await wrong.browser.submit(wrong.page, ADA))).toBe('login_required');
  const right = await world.shop.begin({ scope, id_token_hint: id_token }, wrong.browser);
  expect(await userOf(world.shop, right, await right.browser.submit(right.page, CY))).toBe('cy');
});

test.each([
  ['code', {}],
  ['error', { prompt: 'none', max_age: '1' }],
])('form_post sends the %s with a page of ours', async (field, parameters) => {
  const { page } = await asAda({ response_mode: 'form_post', state: MARKUP, ...parameters });
  const hidden = { [field]: expect.any(String), state: MARKUP, iss: world.issuer.url };
  expect(page.forms).toMatchObject([
    { action: 'https://app.example.com/callback', hidden, buttons: [{ label: 'Continue' }] },
  ]);
  expect(page.html).not.toMatch(/<script>|<img src=x/);
  expect(page.headers.get('content-security-policy')).toContain("script-src 'self';");
});
