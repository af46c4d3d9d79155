import { setTimeout } from 'node:timers/promises';
import { once } from 'node:events';
import { expect, jest, test } from '@jest/globals';
import { createErrands, ERRAND_QUEUE } from '../../../dist/directory/errands.js';
import { freePort } from '../../support/cli.js';
import { MINUTE, moveClock } from '../../support/time.js';
import { NEW, OLD, settings, tokenOf } from '../site.js';

const seen = ({ status, url, html, headers }) => ({ status, url: url.href, html, headers: [...headers.keys()] });

export function forgottenSuite(site) {
  test('asking changes nothing; the mailed link resets the password, and ends the invitation only then', async () => {
    const user = await site.add({ password: OLD });
    const invitation = await site.linkFor(user);
    await site.forgot(` ${user.email.toUpperCase()} `);
    const { link, subject } = await site.smtp.mailTo(user.email);
    expect(subject).toBe('Reset your password for Café Orders');
    expect([await site.statusOf(invitation), await site.users.get(user.id)]).toEqual([200, user]);

    await site.setPassword(link);
    expect([await site.statusOf(invitation), (await site.signIn(user.username, NEW)).sub]).toEqual([410, user.id]);
    expect(site.changesOf(user)).toMatchObject([{ change: 'user.reset_requested' }, { actor: 'link:forgotten' }]);
    expect(JSON.stringify(site.issuer.logs)).not.toContain(tokenOf(link));
  });

  test('a recipient gets three mails an hour, unannounced, and the last link works for that hour', async () => {
    const { username, email } = await site.add();
    const first = seen(await site.forgot(username));
    await site.smtp.mailTo(email);
    await site.forgot(email).then(() => site.smtp.mailTo(email, 2));
    await site.forgot(email).then(() => site.smtp.mailTo(email, 3));
    expect(seen(await site.forgot(username))).toEqual(first);
    await site.restart();
    const links = site.smtp.mailsTo(email).map(({ link }) => link);
    moveClock(59 * MINUTE);
    expect(await Promise.all(links.map(site.statusOf))).toEqual([410, 410, 200]);
    moveClock(MINUTE);
    expect(await site.statusOf(links[2])).toBe(410);
  });

  test('a mail that is refused costs nothing: its link is dead, and the one before still works', async () => {
    const { email } = await site.add();
    await site.forgot(email);
    const { link } = await site.smtp.mailTo(email);
    const refused = [];
    site.smtp.beforeTaking = (mail) => {
      refused.push(mail.link);
      throw new Error('Try later');
    };
    await Promise.all([site.forgot(email), site.forgot(email)]);
    await site.restart();
    expect(await Promise.all([link, ...refused].map(site.statusOf))).toEqual([200, 410, 410]);

    site.smtp.beforeTaking = undefined;
    await Promise.all([site.forgot(email), site.forgot(email), site.forgot(email)]);
    await site.restart();
    expect([site.smtp.mailsTo(email).length, await site.statusOf(link)]).toEqual([3, 410]);
  });

  test('a corrected address gets a link at once, which slow mails to the wrong one do not end', async () => {
    const { id, username, email } = await site.add();
    let [held, release] = [0];
    const released = new Promise((resolve) => (release = resolve));
    site.smtp.beforeTaking = ({ recipients }) => recipients.includes(email) && ++held && released;
    await Promise.all([site.forgot(username), site.forgot(username), site.forgot(username)]);
    while (held < 3) await setTimeout(1);
    await site.users.update(id, { email: 'corrected@example.com' });
    await site.forgot(username);
    const { link } = await site.smtp.mailTo('corrected@example.com');
    while (!(await site.issuer.store.get('password-link', `forgotten:${id}`))) await setTimeout(1);
    release();
    await site.restart();
    expect(await site.statusOf(link)).toBe(200);
  });

  test('an address may ask ten times', async () => {
    for (let count = 0; count < 10; count++) {
      expect((await site.forgot(`nobody${count}`, { address: `2001:db8::${count}` })).status).toBe(200);
    }
    const { status, headers } = await site.forgot('nobody', { address: '2001:db8::ff' });
    expect([status, Number(headers.get('retry-after')) > 800]).toEqual([429, true]);
    expect((await site.forgot('nobody')).status).toBe(200);
  });

  test('a form without a CSRF token or a name is refused', async () => {
    expect((await site.forgot('ada', { csrf: undefined })).status).toBe(403);
    expect((await site.forgot(' ')).status).toBe(400);
  });

  test('the answer waits for neither the look-up nor the mail, and a stop waits for both', async () => {
    const { username, email } = await site.add();
    const { store } = site.issuer;
    const get = store.get.bind(store);
    let release;
    const held = new Promise((resolve) => (release = resolve));
    const spy = jest.spyOn(store, 'get').mockImplementation((...key) => held.then(() => get(...key)));
    expect((await site.forgot(username)).status).toBe(200);
    expect(spy).toHaveBeenCalledWith('login', username);
    const restarted = site.restart();
    release();
    await restarted;
    expect(site.smtp.mailsTo(email)).toHaveLength(1);
  });

  test('the answer is the same for everyone, and when SMTP is down; only an active stored user gets a link', async () => {
    const [active, shadowed] = [await site.add(), await site.add()];
    const others = [await site.add({ disabled: true }), await site.add({ email: undefined }), shadowed];
    const invitation = await site.linkFor(shadowed);
    const declared = settings(site.smtp.url({ via: await freePort() }));
    declared.users[shadowed.username] = { password: OLD };
    await site.restart(declared);
    expect(await site.statusOf(invitation)).toBe(410);
    await expect(site.linkFor(shadowed)).rejects.toThrow('cannot sign in');

    const from = site.issuer.logs.length;
    const expected = seen(await site.forgot('nobody@example.com'));
    for (const name of ['ada@example.com', ...[...others, active].map(({ email, username }) => email ?? username)]) {
      expect(seen(await site.forgot(name))).toEqual(expected);
    }
    await site.restart();
    const logs = site.issuer.logs.slice(from);
    expect(logs.filter(({ change }) => change === 'user.reset_requested')).toMatchObject([{ user: active.id }]);
    expect(logs.filter(({ level }) => level === 50)).toMatchObject([{ reason: expect.stringMatching(/ECONNREFUSED/) }]);
  });

  test('errands are bounded, and a stop gives up on those that hang', async () => {
    const [errands, log] = [createErrands(), { error: jest.fn() }];
    const hang = jest.fn((signal) => once(signal, 'abort'));
    for (let count = 0; count <= ERRAND_QUEUE.running + ERRAND_QUEUE.waiting; count++) errands.add(log, 'failed', hang);
    expect(log.error.mock.calls).toEqual([[{ reason: 'Too many are waiting.' }, 'failed']]);
    while (hang.mock.calls.length === 0) await setTimeout(1);
    await errands.close(0);
    expect(hang).toHaveBeenCalledTimes(ERRAND_QUEUE.running);
    expect(log.error).toHaveBeenLastCalledWith({ reason: 'The server is stopping.' }, 'failed');
  });
}
