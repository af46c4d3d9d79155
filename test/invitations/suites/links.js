import { join } from 'node:path';
import { expect, jest, test } from '@jest/globals';
import { createPasswordLinks, issueLink } from '../../../dist/directory/users/password-links.js';
import { asksForPassword } from '../../support/browser.js';
import { startTestIssuer } from '../../support/issuer.js';
import { DAY, moveClock } from '../../support/time.js';
import { NEW, OLD, settings, tokenOf } from '../site.js';

export function linkSuite(site) {
  test('a link outlasts scanners and rejected passwords, sets the password once, and signs nobody in', async () => {
    const user = await site.add();
    const link = await site.linkFor(user);
    expect(link).toMatch(new RegExp(`^${site.issuer.url}/set-password\\?token=[\\w-]{43}$`));
    expect((await site.issuer.fetch(link, { method: 'HEAD' })).status).toBe(200);
    expect(await site.statusOf(link)).toBe(200);

    const send = await site.openForm(link);
    expect(send.page.html).toMatch(new RegExp(`value="${user.username}"\\s+autocomplete="username"`));
    for (const [cause, ...input] of [
      ['shorter than 8', 'short'],
      ['commonly used', 'password123'],
      ['name of this service', 'Café Orders'],
      ['name of this service', 'caféorders2026!'],
      ['the email address', user.email],
      ['differ', NEW, { repeat: OLD }],
    ]) {
      expect(await send(...input)).toMatchObject({ status: 400, html: expect.stringContaining(cause) });
    }
    expect(await send(NEW)).toMatchObject({ status: 200, html: expect.stringContaining('Your password is set') });
    expect(asksForPassword((await site.shop.begin({ scope: 'openid' }, send.browser)).page)).toBe(true);
    expect([(await send(OLD)).status, await site.statusOf(link)]).toEqual([410, 410]);
    expect((await site.signIn(user.username, NEW)).sub).toBe(user.id);
    expect(site.changesOf(user)).toMatchObject([{ change: 'user.password_set', actor: 'link:invitation' }]);
  });

  test('a reset ends sessions and refresh tokens when it is used, and no sooner', async () => {
    const user = await site.add({ password: OLD });
    const [one, other] = [await site.signIn(user.username, OLD), await site.signIn(user.username, OLD)];
    const link = await site.linkFor(user);
    expect(await one.isOver()).toEqual([false, false]);
    await site.setPassword(link);
    expect(await other.isOver()).toEqual([true, true]);
    await expect(site.signIn(user.username, OLD)).rejects.toThrow('The sign-in stopped');
  });

  test('"Sign in" after a link does not open the account of whoever is signed in in that browser', async () => {
    const [user, other] = [await site.add(), await site.add({ password: OLD })];
    const send = await site.openForm(await site.linkFor(user));
    const { browser } = send;
    await browser.submit(await browser.open('/account'), { username: other.username, password: OLD });
    const asked = await browser.follow(await send(NEW), 'Sign in');
    expect(asksForPassword(asked)).toBe(true);
    const { url, html } = await browser.submit(asked, { username: user.username, password: NEW });
    expect([url.pathname, html]).toEqual(['/auth/account', expect.stringContaining(user.email)]);
  });

  test("a new password starts the account's failed sign-ins afresh, but not those of the address", async () => {
    const declared = settings(site.smtp.url());
    await site.restart({ ...declared, limits: { failedSignInsPerAddress: '11/15m' } });
    const user = await site.add({ password: OLD });
    async function statusOf(password) {
      const { browser, page } = await site.shop.begin({ scope: 'openid' });
      const headers = { 'x-forwarded-for': '10.1.0.1' };
      const answer = await browser.submit(page, { username: user.username, password }, { headers });
      return answer.leftTo ? 'in' : answer.status;
    }
    await Promise.all(Array.from({ length: 10 }, () => statusOf('a wrong guess')));
    expect(await statusOf(OLD)).toBe(429);
    await site.setPassword(await site.linkFor(user));
    expect(await statusOf(NEW)).toBe('in');
    await statusOf('a wrong guess');
    await site.setPassword(await site.linkFor(user), OLD);
    expect(await statusOf(OLD)).toBe(429);
    await site.restart(declared);
  });

  test('of several requests on two nodes, one uses the link', async () => {
    const { origin, env, directory } = site.issuer;
    const store = `sqlite:${join(directory, 'data', 'issuant.db')}`;
    const second = await startTestIssuer({ ...settings(), store }, { publicOrigin: origin, path: '/auth', env });
    try {
      const user = await site.add();
      const link = await site.linkFor(user);
      const forms = await Promise.all([site.issuer, second, site.issuer, second].map((at) => site.openForm(link, at)));
      const statuses = (await Promise.all(forms.map((send, at) => send(`${NEW} ${at}`)))).map(({ status }) => status);
      expect(statuses.toSorted()).toEqual([200, 410, 410, 410]);
      expect((await site.signIn(user.username, `${NEW} ${statuses.indexOf(200)}`)).sub).toBe(user.id);

      expect((await second.fetch('/forgot-password')).status).toBe(404);
      expect(await (await second.fetch(link)).text()).toContain('Ask your administrator');
    } finally {
      await second.close();
    }
  });

  test.each([
    ['seven days', () => moveClock(7 * DAY)],
    ['a newer link', (user) => site.linkFor(user)],
    ['a password change', ({ id }) => site.users.setPassword(id, OLD)],
    ['disabling, even if undone', ({ id }) => site.users.disable(id).then(() => site.users.enable(id))],
    ['a reset of the factors', ({ id }) => site.users.resetFactors(id)],
    ['removal', ({ id }) => site.users.remove(id)],
    [
      'a change of email, even if undone',
      async ({ id, email }) => {
        await site.users.update(id, { email: 'elsewhere@example.com' });
        await site.users.update(id, { email });
      },
    ],
  ])('a link is dead after %s', async (_, happen) => {
    const user = await site.add();
    const link = await site.linkFor(user);
    const send = await site.openForm(link);
    await happen(user);
    expect([await site.statusOf(link), (await send(NEW)).status]).toEqual([410, 410]);
  });

  test('a link outlasts other changes, until its time is up', async () => {
    const user = await site.add();
    const link = await site.linkFor(user);
    await site.users.update(user.id, { roles: ['clerk'], username: 'renamed' });
    moveClock(7 * DAY - 60);
    expect(await site.statusOf(link)).toBe(200);
  });

  test('by default, a link for a user who has a password lasts a day', async () => {
    const link = await site.linkFor(await site.add({ password: OLD }));
    moveClock(DAY - 60);
    expect(await site.statusOf(link)).toBe(200);
    moveClock(60);
    expect(await site.statusOf(link)).toBe(410);
  });

  test('a link that was being made while the address changed is dead', async () => {
    const { id } = await site.add();
    const before = await site.users.stored(id);
    await site.users.update(id, { email: 'moved@example.com' });
    const { config, store } = site.issuer;
    const { link } = await issueLink({ config, store, clock: Date.now }, 'forgotten', before, 60);
    expect(await site.statusOf(link)).toBe(410);
  });

  function redeemerWith(hashing) {
    const { config, store } = site.issuer;
    const links = createPasswordLinks(config, { store, hashing, inTurn: (_name, task) => task() });
    return (token) => links.redeem(token, NEW, { address: '127.0.0.1', audit: () => undefined });
  }

  test('a link that is replaced while the password is hashed sets nothing', async () => {
    const user = await site.add();
    const redeem = redeemerWith((task) => site.linkFor(user).then(task));
    expect(await redeem(tokenOf(await site.linkFor(user)))).toEqual({ result: 'dead' });
    expect((await site.users.get(user.id)).hasPassword).toBe(false);
  });

  test.each(['', 'A'.repeat(43), 'A'.repeat(2000), '"><b>'])('a bad token costs no hash (%#)', async (token) => {
    const hashing = jest.fn();
    expect(await redeemerWith(hashing)(token)).toEqual({ result: 'dead' });
    expect(hashing).not.toHaveBeenCalled();
    expect(await site.statusOf(`/set-password?token=${encodeURIComponent(token)}`)).toBe(410);
  });

  test("a form without this browser's CSRF token, or from another site, sets nothing", async () => {
    const link = await site.linkFor(await site.add());
    const [send, other] = [await site.openForm(link), await site.openForm(link)];
    const answers = [
      await send(NEW, { csrf: undefined }),
      await send(NEW, { csrf: other.page.forms[0].hidden.csrf }),
      await send(NEW, {}, { headers: { origin: 'https://other.example.com' } }),
    ];
    expect([...answers.map(({ status }) => status), await site.statusOf(link)]).toEqual([403, 403, 403, 200]);
  });
}
