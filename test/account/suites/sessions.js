import { describeUserAgent } from '../../../dist/pages/account/user-agent.js';
import { MARKUP } from '../../pages/site.js';
import { moveClock } from '../../support/time.js';
import { KINDS, linkOn, textOf } from '../site.js';

const FIREFOX = 'Mozilla/5.0 (Windows NT 10.0; Win64; x64; rv:133.0) Gecko/20100101 Firefox/133.0';
const WEBKIT = 'AppleWebKit/537.36 (KHTML, like Gecko)';
const CHROME = `${WEBKIT} Chrome/131.0.0.0 Safari/537.36`;
const IPHONE = `Mozilla/5.0 (iPhone; CPU iPhone OS 18_1 like Mac OS X) ${WEBKIT}`;

const endable = ({ forms }) => forms.flatMap(({ buttons }) => buttons).filter(({ label }) => label === 'End');

export function sessionSuite(site) {
  test.each(KINDS)('a %s user sees their browsers, and ends one or all others', async (kind) => {
    const user = await site.newUser(kind);
    const firefox = await site.signIn(user, '/account', { 'user-agent': FIREFOX });
    moveClock(2 * 3600 + 5);
    const odd = await site.signIn(user, '/account', { 'user-agent': MARKUP });
    const { browser, page } = await site.signIn(user, '/account/sessions', { 'user-agent': `(X11; Linux) ${CHROME}` });
    expect(textOf(page)).toContain(
      'Chrome on Linux Signed in just now from 127.0.0.1 This browser ' +
        'Unknown browser Signed in just now from 127.0.0.1 End ' +
        'Firefox on Windows Signed in 2 hours ago from 127.0.0.1 End',
    );
    const signedIn = () => Promise.all([browser, odd.browser, firefox.browser].map(site.isSignedIn));

    const rest = await browser.press(page, 'End');
    expect([textOf(rest).includes('That browser is signed out'), await signedIn()]).toEqual([
      true,
      [true, false, true],
    ]);
    const alone = await browser.press(rest, 'End all other sessions');
    expect([alone.forms, await signedIn()]).toEqual([[], [true, false, false]]);
    expect(site.changesBy(user)).toEqual(['user.sessions_ended', 'user.sessions_ended']);
  });

  test("another user's session is not listed and cannot be ended", async () => {
    const [owner, rival] = [await site.enter('declared'), await site.enter('stored', '/account/authenticator')];
    const [{ id }] = (await site.users.listSessions(owner.user.id)).items;
    const answer = await rival.browser.submit(rival.page, { id }, { action: 'sessions' });
    expect([textOf(answer).includes('no longer there'), endable(answer)]).toEqual([true, []]);
    await rival.browser.submit(rival.page, { all: 'others' }, { action: 'sessions' });
    expect(await site.isSignedIn(owner.browser)).toBe(true);
  });

  test('a session is ended even if it gets a new cookie at that moment', async () => {
    const { user, browser } = await site.enter();
    await site.signIn(user);
    const page = await browser.open('/account/sessions');
    const { store } = site.issuer;
    const [{ value, lookups }] = await store.list('session', `uid:${endable(page)[0].value}`, { limit: 1 });
    const move = () => store.commit([{ kind: 'session', id: 'moved', value, lookups }]);
    site.interrupt('before', ({ kind }) => kind === 'session', move);
    expect(endable(await browser.press(page, 'End'))).toEqual([]);
  });

  test('many sessions come in pages, each of which starts with this browser', async () => {
    const { user, browser } = await site.enter();
    const { store } = site.issuer;
    const [{ value }] = await store.list('session', `user:${user.id}`, { limit: 1 });
    const ids = Array.from({ length: 70 }, (_, at) => `copy-${at}`);
    const lookups = [`user:${user.id}`];
    await store.commit(ids.map((id) => ({ kind: 'session', id, value: { ...value, uid: id }, lookups })));

    const first = await browser.open('/account/sessions');
    const second = await browser.open(linkOn(first, 'Next page'));
    expect(endable(first).length).toBeLessThanOrEqual(50);
    expect([first, second].flatMap(endable).map((button) => button.value)).toEqual(ids.toSorted());
    for (const page of [first, second]) expect(textOf(page)).toContain('This browser');
    expect(endable(await browser.open('/account/sessions?after=%25'))).toEqual(endable(first));
    expect(endable(await browser.press(second, 'End all other sessions'))).toEqual([]);
  });

  test.each([
    ['Edge on Windows', `Mozilla/5.0 (Windows NT 10.0; Win64; x64) ${CHROME} Edg/131.0.0.0`],
    ['Opera on macOS', `Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) ${CHROME} OPR/115.0.0.0`],
    ['Safari on iPhone', `${IPHONE} Version/18.1 Mobile/15E148 Safari/604.1`],
    ['Chrome on iPhone', `${IPHONE} CriOS/131.0.6778.73 Mobile/15E148 Safari/604.1`],
    ['A browser on iPhone', `${IPHONE} Mobile/15E148`],
    ['Samsung Internet on Android', `Mozilla/5.0 (Linux; Android 10; K) SamsungBrowser/27.0 ${CHROME}`],
    ['Chrome on ChromeOS', `Mozilla/5.0 (X11; CrOS x86_64 14541.0.0) ${CHROME}`],
    ['Unknown browser', undefined],
  ])('a user agent is told as "%s"', (words, userAgent) => {
    expect(describeUserAgent(userAgent)).toBe(words);
  });
}
