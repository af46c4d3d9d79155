import { asksForConsent, asksForPassword } from '../support/browser.js';
import { discover } from '../support/flows.js';
import { startTestIssuer } from '../support/issuer.js';
import { ADA, BOB, MARKUP, site } from './site.js';

const scope = 'openid email orders:read';
let issuer, shop, partner;

beforeAll(async () => {
  issuer = await startTestIssuer(site(), { path: '/auth', publicOrigin: 'https://id.example.com' });
  [shop, partner] = await Promise.all([discover(issuer, 'shop'), discover(issuer, 'partner')]);
});
afterAll(() => issuer.close());

function post(page, init) {
  return issuer.fetch(page.url, { method: 'POST', duplex: 'half', ...init });
}

function cookiesOf(browser) {
  return browser.cookies.map(({ name, value }) => `${name}=${value}`).join('; ');
}

async function reachConsent(client, parameters) {
  const { browser, page } = await client.begin({ scope, prompt: 'consent', ...parameters });
  return { browser, page: await browser.submit(page, ADA) };
}

describe('sign-in', () => {
  test('a wrong password can be corrected, and neither password is shown or logged', async () => {
    const { browser, page } = await shop.begin({ scope });
    const refused = await browser.submit(page, { ...ADA, password: 'a mistyped password' });
    expect(refused.html).toContain('role="alert"');
    expect(refused.html).toContain('value="ada"');

    const { leftTo, status } = await browser.submit(refused, { ...ADA, username: 'ADA@example.com' });
    expect(status).toBe(303);
    expect(leftTo.searchParams.has('code')).toBe(true);
    expect(refused.html + JSON.stringify(issuer.logs)).not.toMatch(/mistyped|a long password/);
  });

  test('a wrong password, an unknown user and a disabled user look alike', async () => {
    const { browser, page } = await shop.begin({ scope });
    const answers = [];
    for (const attempt of [{ ...ADA, password: 'wrong' }, { ...ADA, username: 'eve' }, BOB]) {
      const { status, headers, html } = await browser.submit(page, attempt);
      answers.push({
        status,
        headers: [...headers.keys()],
        html: html
          .replace(/(data-options|name="ticket" value)="[^"]*"/g, '')
          .replace(`value="${attempt.username}"`, ''),
      });
    }
    expect(answers[0].status).toBe(400);
    expect(answers).toEqual([answers[0], answers[0], answers[0]]);
  });

  test('client names, login hints and typed names stay text', async () => {
    const { browser, page } = await (await discover(issuer, 'hostile')).begin({ scope, login_hint: MARKUP });
    const refused = await browser.submit(page, { username: MARKUP, password: 'wrong' });
    const consent = await browser.submit(page, ADA);
    for (const { html } of [page, refused]) expect(html).toContain('value="&lt;img src=x onerror=&quot;');
    expect(consent.html).toContain('<strong>&lt;img src=x');
    expect(page.html + refused.html + consent.html).not.toContain('<img src=x');
  });
});

describe('forged forms', () => {
  test.each([
    ['no token', { csrf: undefined }, {}],
    ['a made-up token', { csrf: 'é'.repeat(43) }, {}],
    ['a foreign Origin', {}, { origin: 'https://other.example.com' }],
    ['a null Origin', {}, { origin: 'null' }],
    ['Sec-Fetch-Site: cross-site', {}, { 'sec-fetch-site': 'cross-site' }],
    ['Sec-Fetch-Site: same-site', {}, { 'sec-fetch-site': 'same-site' }],
  ])('a form with %s signs nobody in', async (_name, fields, headers) => {
    const { browser, page } = await shop.begin({ scope });
    expect((await browser.submit(page, { ...ADA, ...fields }, { headers })).status).toBe(403);
    expect(asksForPassword(await browser.open(page.url))).toBe(true);
  });

  test("another sign-in's token is refused", async () => {
    const [{ browser, page }, other] = await Promise.all([shop.begin({ scope }), shop.begin({ scope })]);
    expect((await browser.submit(page, { ...ADA, ...other.page.forms[0].hidden })).status).toBe(403);
  });

  test('consent needs the token too', async () => {
    const { browser, page } = await reachConsent(partner);
    expect((await browser.submit(page, { decision: 'allow', csrf: undefined })).status).toBe(403);
  });

  test.each([
    ['neither header', {}],
    ['a null Origin from our own page', { origin: 'null', 'sec-fetch-site': 'same-origin' }],
  ])('a form with the token and %s is accepted', async (_name, headers) => {
    const { browser, page } = await shop.begin({ scope });
    const body = new URLSearchParams({ ...page.forms[0].hidden, ...ADA });
    expect((await post(page, { body, headers: { cookie: cookiesOf(browser), ...headers } })).status).toBe(303);
  });
});

test.each([
  ['too large', 413, 'application/x-www-form-urlencoded', () => 'x'.repeat(17_000)],
  ['too large, in chunks', 413, 'application/x-www-form-urlencoded', () => new Blob(['x'.repeat(17_000)]).stream()],
  ['no form', 415, 'application/json', () => '{}'],
])('a body that is %s gets %i and a page that says why', async (_name, status, type, makeBody) => {
  const { browser, page } = await shop.begin({ scope });
  const response = await post(page, {
    body: makeBody(),
    headers: { cookie: cookiesOf(browser), 'content-type': type, accept: 'text/html' },
  });
  expect(response.status).toBe(status);
  expect(await response.text()).toMatch(/<dd>The request body (is larger|must be)/);
});

test('the cookie of one sign-in does not answer another', async () => {
  const [{ page }, other] = await Promise.all([shop.begin({ scope }), shop.begin({ scope })]);
  const body = new URLSearchParams({ ...page.forms[0].hidden, ...ADA });
  const response = await post(page, { body, headers: { cookie: cookiesOf(other.browser) } });
  expect(response.headers.get('location')).toContain('/authorize?');
});

describe('consent', () => {
  test('names the client, the user, the API and just the scopes that were asked for', async () => {
    const { html } = (await reachConsent(partner)).page;
    for (const text of ['>Partner<', '>ada<', '>orders<', 'orders:read', 'See your email address', 'app.example.com']) {
      expect(html).toContain(text);
    }
    expect(html).not.toMatch(/orders:write|See your roles/);
  });

  test('a form without a decision allows nothing', async () => {
    const { browser, page } = await reachConsent(partner);
    expect(asksForConsent(await browser.submit(page, ADA))).toBe(true);
  });

  test('Deny tells the client and is asked again; Allow is remembered', async () => {
    const { browser, page } = await reachConsent(partner);
    const denied = (await browser.press(page, 'Deny')).leftTo.searchParams;
    expect([denied.get('error'), denied.get('code')]).toEqual(['access_denied', null]);

    const allowed = await browser.press((await partner.begin({ scope }, browser)).page, 'Allow');
    const remembered = (await partner.begin({ scope }, browser)).page;
    for (const { leftTo } of [allowed, remembered]) expect(leftTo.searchParams.has('code')).toBe(true);
  });
});

test('signing out asks first, then ends the session', async () => {
  const { browser } = await shop.authorize(ADA, { scope });
  const question = await browser.open('/logout');
  expect(question.html).toContain('<strong>ada</strong>');
  expect((await browser.press(question, 'Sign out')).html).toContain('You are signed out');
  expect(asksForPassword((await shop.begin({ scope }, browser)).page)).toBe(true);
});

test('every page forbids framing, caching and inline code, and links only below the issuer', async () => {
  const { browser, page: consent } = await reachConsent(partner);
  const others = ['/', '/logout', '/interaction/gone', '/nowhere', '/authorize?client_id=nobody'];
  const pages = [
    consent,
    (await shop.begin({ scope })).page,
    ...(await Promise.all(others.map((to) => browser.open(to)))),
  ];

  for (const { url, headers, html } of pages) {
    expect(Object.fromEntries(headers)).toMatchObject({
      'content-type': 'text/html; charset=utf-8',
      'x-frame-options': 'DENY',
      'x-content-type-options': 'nosniff',
      'cache-control': 'no-store',
    });
    const policy = headers.get('content-security-policy');
    expect(policy.split('; ')).toEqual(
      expect.arrayContaining(["default-src 'none'", "script-src 'self'", "frame-ancestors 'none'", "base-uri 'none'"]),
    );
    expect(policy).not.toMatch(/unsafe|form-action/);
    const links = [...html.matchAll(/(?:href|src|action)="([^"]*)"/g)].map(([, link]) => new URL(link, url).href);
    expect(links).toContain(`${issuer.url}/assets/pages.css`);
    expect(links.filter((link) => !link.startsWith(`${issuer.url}/`))).toEqual([]);
  }
});
