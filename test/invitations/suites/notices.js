import { expect, test } from '@jest/globals';
import { ACR } from '../../../dist/config/assurance.js';
import { mailNotice } from '../../../dist/directory/users/owner-notices.js';
import { linkOn, setUpPasskey } from '../../account/site.js';
import { createBrowser } from '../../support/browser.js';
import { freePort } from '../../support/cli.js';
import { discover } from '../../support/flows.js';
import { startTestIssuer } from '../../support/issuer.js';
import { outcomesOf, usersOf } from '../../users/site.js';
import { NEW, OLD, settings } from '../site.js';

export function noticeSuite(site) {
  const subjectsTo = ({ email }) =>
    site.smtp.mailsTo(email).map(({ subject }) => subject.replace(' at Café Orders', ''));

  async function changeEverything(issuer, { username }) {
    const browser = createBrowser(issuer);
    const send = async (path, fields) => browser.submit(await browser.open(path), fields);
    const shop = await discover(issuer, 'shop');
    await shop.signIn({ username, password: OLD, device: {} }, { scope: 'openid', acr_values: ACR.mfa }, browser);
    const overview = await setUpPasskey(browser, 'Phone');
    await send('/account/new-recovery-codes');
    await send(linkOn(overview, 'Remove passkey Phone'));
    await send('/account/remove-authenticator');
    await send('/account/password', { current: OLD, password: NEW, repeated: NEW });
  }

  test('each change that a user makes, at sign-in or on the account page, is told once and without a link', async () => {
    const user = { username: 'busy', email: 'busy@example.com', password: OLD };
    // Passkeys need a host name.
    const issuer = await startTestIssuer(settings(site.smtp.url()), { publicOrigin: 'https://id.example.com' });
    try {
      await (await usersOf(issuer)).add(user);
      await changeEverything(issuer, user);
    } finally {
      await issuer.close();
    }
    expect(subjectsTo(user).toSorted()).toEqual([
      'A passkey was added',
      'A passkey was removed',
      'An authenticator app was set up',
      'Your authenticator app was removed',
      'Your password was changed',
      'Your recovery codes were replaced',
    ]);
    for (const { text } of site.smtp.mailsTo(user.email)) {
      expect(text).toContain(`Account: ${user.username}`);
      expect(text).not.toMatch(/http|geese|Phone/);
    }
  });

  test('a link that replaces a password is told of, and one that sets the first is not', async () => {
    const user = await site.add();
    await site.setPassword(await site.linkFor(user), OLD);
    await site.setPassword(await site.linkFor(user));
    await site.restart();
    expect(subjectsTo(user)).toEqual(['Your password was changed']);
  });

  test('a notice that hangs and then fails neither holds up the change nor fails it', async () => {
    let refuse;
    const refusal = new Promise((resolve) => (refuse = resolve));
    site.smtp.beforeTaking = () => refusal.then(() => Promise.reject(new Error('Try later')));
    const from = site.issuer.logs.length;
    const { html } = await site.setPassword(await site.linkFor(await site.add({ password: OLD })));
    expect(html).toContain('Your password is set');
    refuse();
    await site.restart();
    const errors = site.issuer.logs.slice(from).filter(({ level }) => level === 50);
    expect(errors).toMatchObject([{ msg: 'a notice of a changed credential was not sent' }]);
  });

  test('a user gets ten notices of a kind in an hour, which hide none of another kind', async () => {
    const user = await site.add();
    const { config, store } = site.issuer;
    const parts = { config, store, clock: Date.now, keys: { secret: () => Buffer.alloc(32) } };
    const tell = (change) => mailNotice(parts, { userId: user.id, change });
    const outcomes = await outcomesOf(Array.from({ length: 11 }, () => tell('user.passkey_added')));
    expect(outcomes).toEqual([...Array(10).fill('done'), 'mail_failed']);
    expect(await tell('user.password_set')).toBe(user.email);
  });

  test('the command tells of a factor reset, and only warns if it cannot', async () => {
    const user = await site.add();
    const line = `reset-factors ${user.username}`;
    expect((await site.command(line)).stderr).toContain(`A notice was mailed to ${user.email}.`);
    const { stdout, stderr } = await site.command(line, site.smtp.url({ via: await freePort() }));
    expect([stdout, stderr]).toEqual([
      expect.stringContaining('removed'),
      expect.stringMatching(/Warning.*ECONNREFUSED/),
    ]);
    expect(site.smtp.mailsTo(user.email)).toHaveLength(1);
  });
}
