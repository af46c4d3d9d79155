import { consentsIn } from '../../../dist/directory/consents.js';
import { MARKUP } from '../../pages/site.js';
import { asksForConsent } from '../../support/browser.js';
import { KINDS, linkOn, OFFLINE, textOf } from '../site.js';

const listed = ({ forms }) => forms.map(({ buttons }) => buttons[0].value);

export function appSuite(site) {
  const refreshes = (client, tokens) =>
    client.refresh(tokens.refresh_token).then(
      () => true,
      ({ error }) => error,
    );

  test.each(KINDS)('a %s user sees each app once, and ends all of its grants and its consent', async (kind) => {
    const { user, browser, page: empty } = await site.enter(kind, '/account/apps');
    expect([listed(empty), textOf(empty).includes('No app has access')]).toEqual([[], true]);
    const shop = await site.shop.signIn(user, OFFLINE, browser);
    const reading = await site.partner.signIn(user, OFFLINE, browser);
    const writing = await site.partner.signIn(user, { scope: 'openid email offline_access orders:write' }, browser);

    const page = await browser.open('/account/apps');
    expect(textOf(page)).toContain(
      'Partner End access Act for you in orders orders:read orders:write Know who you are See your email address ' +
        'Keep this access while you are away Shop End access Act for you in orders orders:read Know',
    );
    const rest = await browser.press(page, 'End access');
    expect([listed(rest), textOf(rest).includes('access has ended')]).toEqual([['shop'], true]);
    const outcomes = [refreshes(site.partner, reading), refreshes(site.partner, writing), refreshes(site.shop, shop)];
    expect(await Promise.all(outcomes)).toEqual(['invalid_grant', 'invalid_grant', true]);
    expect(asksForConsent((await site.partner.begin(OFFLINE, browser)).page)).toBe(true);
    expect(site.changesBy(user)).toEqual(['user.grants_ended']);
  });

  test("a consent without a grant is listed and ended, and its app's name stays text", async () => {
    const { user, browser } = await site.enter('declared');
    await consentsIn(site.issuer.store).remember({ userId: user.id, clientId: 'hostile', scopes: [], apis: [] });
    const page = await browser.open('/account/apps');
    expect([listed(page), page.html.includes(MARKUP)]).toEqual([['hostile'], false]);
    expect(listed(await browser.press(page, 'End access'))).toEqual([]);
  });

  test("another user's use of an app is neither shown nor ended", async () => {
    const owner = await site.newUser();
    const tokens = await site.partner.signIn(owner, OFFLINE);
    const { user, browser, page } = await site.enter('stored', '/account/authenticator');
    const answer = await browser.submit(page, { id: 'partner' }, { action: 'apps' });
    expect([listed(answer), textOf(answer).includes('no longer there')]).toEqual([[], true]);
    expect([await refreshes(site.partner, tokens), site.changesBy(user)]).toEqual([true, []]);
  });

  test('many apps come in pages', async () => {
    const { user, browser } = await site.enter();
    const ids = Array.from({ length: 60 }, (_, at) => `app-${at + 10}`);
    const consents = consentsIn(site.issuer.store);
    for (const clientId of ids) await consents.remember({ userId: user.id, clientId, scopes: [], apis: [] });
    const first = await browser.open('/account/apps');
    const second = await browser.open(linkOn(first, 'Next page'));
    expect([listed(first), listed(second)]).toEqual([ids.slice(0, 50), ids.slice(50)]);
  });
}
