import { buildAuthorizationUrlWithPAR } from 'openid-client';
import { asksForConsent, asksForPassword, createBrowser } from '../support/browser.js';
import { DAY, MINUTE, moveClock } from '../support/time.js';
import { errorOf, scope, userOf, useSite } from './people.js';
import { ADA, CY } from './site.js';

const world = useSite();
const LINK_TO_APP = 'href="https://app.example.com/"';
const resumeUrl = ({ url }) => `${url.origin}${url.pathname.replace('/interaction/', '/authorize/')}`;
const sessionIds = ({ cookies }) =>
  new Set(cookies.filter(({ name }) => name === 'issuant_session').map(({ value }) => value));

/** The server does all the work of a click, and the browser drops the last answer with its cookies. */
async function abandonedClick({ browser, page }, fields) {
  const send = (url, init) =>
    world.issuer.fetch(url, { ...init, headers: { cookie: browser.cookieHeader(new URL(url)) } });
  const answer = await send(page.url, {
    method: 'POST',
    body: new URLSearchParams({ ...page.forms[0].hidden, ...fields }),
  });
  expect((await send(answer.headers.get('location'))).headers.get('location')).toContain('code=');
}

async function atConsent() {
  const tab = await world.partner.begin({ scope, prompt: 'consent' });
  return { ...tab, page: await tab.browser.submit(tab.page, ADA) };
}

describe('Back and reload', () => {
  test.each([0, MINUTE, 60 * MINUTE])(
    '%i seconds after signing in, the old addresses lead to the app',
    async (seconds) => {
      const { browser, page } = await world.shop.begin({ scope });
      await browser.submit(page, ADA);
      moveClock(seconds);
      const pages = [await browser.open(page.url), await browser.open(resumeUrl(page))];
      if (seconds > 0) pages.push(await browser.submit(page, ADA));
      for (const { html } of pages) {
        expect(html).toContain('You are already signed in');
        expect(html).toContain(LINK_TO_APP);
      }
    },
  );

  test('the resume address does not sign anyone in again after a logout', async () => {
    const { browser, page } = await world.shop.begin({ scope });
    await browser.submit(page, ADA);
    await browser.press(await browser.open('/logout'), 'Sign out');
    expect((await browser.open(resumeUrl(page))).html).toContain('This sign-in has ended');
    expect(errorOf((await world.shop.begin({ scope, prompt: 'none' }, browser)).page)).toBe('login_required');
  });

  test('a reloaded consent page still works, and its resume address allows nothing', async () => {
    const tab = await atConsent();
    expect(asksForConsent(await tab.browser.open(tab.page.url))).toBe(true);
    const again = await tab.browser.open(resumeUrl(tab.page));
    expect(await userOf(world.partner, tab, await tab.browser.press(again, 'Allow'))).toBe('ada');
  });
});

describe('a double click', () => {
  test.each([
    ['a new browser', () => undefined],
    ['a browser of the same user', async () => (await world.shop.authorize(ADA, { scope })).browser],
  ])('on Sign in, in %s, needs the password and gets a code', async (_name, makeBrowser) => {
    const tab = await world.shop.begin({ scope, prompt: 'login' }, await makeBrowser());
    await abandonedClick(tab, ADA);
    expect(asksForPassword(await tab.browser.submit(tab.page, { ...ADA, password: 'wrong' }))).toBe(true);
    expect(await userOf(world.shop, tab, await tab.browser.submit(tab.page, ADA))).toBe('ada');
  });

  test('on Allow gets a code, whether or not the first answer arrived', async () => {
    const tab = await atConsent();
    await abandonedClick(tab, { decision: 'allow' });
    await tab.browser.press(tab.page, 'Allow');
    expect(await userOf(world.partner, tab, await tab.browser.press(tab.page, 'Allow'))).toBe('ada');
    expect(sessionIds(tab.browser).size).toBe(1);
  });
});

describe('two tabs', () => {
  async function twoTabs(parameters) {
    const first = await world.shop.begin({ scope });
    return [first, await world.shop.begin({ scope, ...parameters }, first.browser)];
  }

  test.each([
    ['older', ADA],
    ['newer', ADA],
    ['older', CY],
    ['newer', CY],
  ])('both finish when the %s goes first and the other is sent by %j', async (order, user) => {
    const tabs = await twoTabs();
    const [one, other] = order === 'older' ? tabs : tabs.reverse();
    expect(await userOf(world.shop, one, await one.browser.submit(one.page, ADA))).toBe('ada');
    expect(await userOf(world.shop, other, await one.browser.submit(other.page, user))).toBe(user.username);
    expect(await userOf(world.shop, await world.shop.begin({ scope }, one.browser))).toBe(user.username);
  });

  test('the second goes on when it is reloaded', async () => {
    const [first, second] = await twoTabs();
    await first.browser.submit(first.page, ADA);
    expect(await userOf(world.shop, second, await first.browser.open(second.page.url))).toBe('ada');
  });

  test.each([{ prompt: 'login' }, { max_age: '5' }, { login_hint: 'cy' }])('but not with %j', async (parameters) => {
    const [first, second] = await twoTabs(parameters);
    await first.browser.submit(first.page, ADA);
    moveClock(MINUTE);
    expect(asksForPassword(await first.browser.open(second.page.url))).toBe(true);
  });

  test('a request with the id that a sign-in has just replaced leaves the new id alone, and goes on with it', async () => {
    const { browser } = await world.shop.authorize(ADA, { scope });
    const cookie = browser.cookieHeader(new URL(world.issuer.url));
    await world.shop.authorize(ADA, { scope, prompt: 'login' }, browser);
    const late = await world.shop.begin({ scope }, { open: (url) => browser.open(url, { headers: { cookie } }) });
    expect(late.page.url.pathname).toContain('/authorize/');
    expect(await userOf(world.shop, late)).toBe('ada');
    expect(sessionIds(browser).size).toBe(2);
  });
});

describe('a page left open', () => {
  test('starts the same request again, and says why', async () => {
    const tab = await world.shop.begin({ scope, nonce: 'n & ü', resource: 'https://orders.example.com' });
    moveClock(60 * MINUTE);
    const fresh = await tab.browser.submit(tab.page, ADA);
    expect(fresh.html).toContain('open too long');
    const { leftTo } = await tab.browser.submit(fresh, ADA);
    const tokens = await world.shop.redeem({ callback: leftTo, checks: tab.checks });
    expect(tokens.scope.split(' ').sort()).toEqual(scope.split(' ').sort());
  });

  test('at consent asks again', async () => {
    const tab = await atConsent();
    moveClock(60 * MINUTE);
    const fresh = await tab.browser.press(tab.page, 'Allow');
    expect(await userOf(world.partner, tab, await tab.browser.press(fresh, 'Allow'))).toBe('ada');
  });

  test.each([
    ['bookmarked', {}, 30 * DAY],
    ['of a very long request', { state: 's'.repeat(2000) }, 60 * MINUTE],
  ])('%s links to the app', async (_name, parameters, seconds) => {
    const { browser, page } = await world.shop.begin({ scope, ...parameters });
    moveClock(seconds);
    expect((await browser.open(page.url)).html).toContain(LINK_TO_APP);
  });

  test('of a pushed request links to the app', async () => {
    const request = {
      scope,
      redirect_uri: 'https://app.example.com/callback',
      code_challenge: 'c'.repeat(43),
      code_challenge_method: 'S256',
    };
    const browser = createBrowser(world.issuer);
    const page = await browser.open(await buildAuthorizationUrlWithPAR(world.shop.config, request));
    moveClock(60 * MINUTE);
    expect((await browser.open(page.url)).html).toContain(LINK_TO_APP);
  });

  test("leads nowhere with an altered copy, or another page's", async () => {
    const { browser, page } = await world.shop.begin({ scope });
    moveClock(60 * MINUTE);
    for (const url of [page.url.href.replace('copy=', 'copy=AAAA'), `/interaction/other${page.url.search}`]) {
      expect(await browser.open(url)).toMatchObject({ status: 400, html: expect.not.stringContaining('app.example') });
    }
  });
});

test('without its cookies a page names the cause, signs nobody in and offers a new try', async () => {
  const { page } = await world.shop.begin({ scope });
  const browser = createBrowser(world.issuer);
  for (const { status, html } of [await browser.open(page.url), await browser.submit(page, ADA)]) {
    expect([status, html]).toEqual([400, expect.stringMatching(/needs cookies.*Try again/s)]);
  }
});

describe('a logout page', () => {
  const bye = 'https://app.example.com/bye';
  const open = (browser, state) => browser.open(world.shop.logoutUrl({ post_logout_redirect_uri: bye, state }));
  const isSignedIn = async (browser) => !errorOf((await world.shop.begin({ scope, prompt: 'none' }, browser)).page);

  test('is skipped without a session, for a registered address only', async () => {
    const browser = createBrowser(world.issuer);
    expect((await open(browser, 'a&b')).leftTo.href).toBe(`${bye}?state=a%26b`);
    expect((await browser.open(world.shop.logoutUrl({ post_logout_redirect_uri: `${bye}2` }))).status).toBe(400);
    expect(browser.cookies).toEqual([]);
  });

  test('opened twice, left open and sent twice ends at the app each time', async () => {
    const { browser } = await world.shop.authorize(ADA, { scope });
    const pages = { one: await open(browser, 'one'), two: await open(browser, 'two') };
    moveClock(DAY);
    for (const state of ['one', 'one', 'two']) {
      expect((await browser.press(pages[state], 'Sign out')).leftTo?.href).toBe(`${bye}?state=${state}`);
      expect(await isSignedIn(browser)).toBe(false);
    }
  });

  test('ends no session but its own, and none without its token', async () => {
    const [mine, theirs] = [await world.shop.authorize(ADA, { scope }), await world.shop.authorize(CY, { scope })];
    const page = await open(mine.browser, 'one');
    expect((await theirs.browser.press(page, 'Sign out')).html).toContain('<strong>cy</strong>');
    expect((await mine.browser.submit(page, { xsrf: 'wrong' })).status).toBe(400);
    expect([await isSignedIn(mine.browser), await isSignedIn(theirs.browser)]).toEqual([true, true]);
  });
});
