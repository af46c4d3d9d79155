import { expect, test } from '@jest/globals';
import { freePort } from '../../support/cli.js';
import { moveClock } from '../../support/time.js';
import { OLD, tokenOf } from '../site.js';

export function operatorSuite(site) {
  test('the command adds a user and says so, prints only the link, and mails it', async () => {
    const line = 'invite grace --email grace@example.com --role clerk --claim n:=1 --sub g-1';
    const { stdout, stderr } = await site.command(line);
    const mail = await site.smtp.mailTo('grace@example.com');
    expect(stdout).toBe(`${mail.link}\n`);
    expect(stderr).toMatch(/Added a NEW user, grace.*\nMailed to grace@example.com/);
    expect(stderr).toMatch(/"change":"user.invited","user":"g-1","actor":"cli:/);
    expect(stderr).not.toContain(tokenOf(mail.link));
    expect(mail).toMatchObject({ subject: 'Your invitation to Café Orders', from: { name: 'Café Orders' } });
    expect(await site.statusOf(mail.link)).toBe(200);

    const again = await site.json(`${line} --no-mail --valid-for 2h`);
    const user = { id: 'g-1', roles: ['clerk'], claims: { n: 1 }, hasPassword: false };
    expect(again).toMatchObject({ created: false, user, mail: { status: 'skipped' } });
    expect(site.smtp.mailsTo('grace@example.com')).toHaveLength(1);
    expect(await site.statusOf(again.link)).toBe(200);
    moveClock(2 * 3600);
    expect(await site.statusOf(again.link)).toBe(410);
  });

  test("a new user's name that is an address is their address, unless another is given", async () => {
    expect((await site.json('invite kim@example.com')).mail).toEqual({ status: 'sent', to: 'kim@example.com' });
    expect((await site.json('invite lee@example.com --email l@example.com --no-mail')).user.email).toBe(
      'l@example.com',
    );
    expect((await site.json('invite sam')).user.email).toBeUndefined();
  });

  test('when the mail fails, the operator learns why and still has the link', async () => {
    const { username } = await site.add({ password: OLD });
    const { stdout, stderr } = await site.command(`invite ${username}`, site.smtp.url({ via: await freePort() }));
    expect(stderr).toMatch(/resets their password.\nWarning: the mail to .* failed.*ECONNREFUSED/);
    expect(await site.statusOf(stdout.trim())).toBe(200);
  });

  test.each([
    ['ada', 'declared in the configuration'],
    ['grace --email other@example.com --role admin', 'exists, with another --email and --role'],
    ['typo --id', 'No user has that id'],
    ['typo --email grace@example.com', "another user's"],
    ['typo --valid-for 31d', 'from 1m to 30d'],
    ['typo --valid-for 7', 'from 1m to 30d'],
  ])('user invite %s is refused, and adds nobody', async (line, cause) => {
    await expect(site.command(`invite ${line}`)).rejects.toThrow(cause);
    await expect(site.users.find('typo')).rejects.toMatchObject({ code: 'not_found' });
  });

  test('the admin API returns and mails the link, which no header shapes and no log or record holds', async () => {
    const user = await site.add({ password: OLD });
    const headers = { 'x-forwarded-host': 'other.example.com' };
    const { status, body } = await site.admin('POST', `/users/${user.id}/invitation`, undefined, headers);
    expect([status, body.mail]).toEqual([200, { status: 'sent', to: user.email }]);
    expect(body.link.startsWith(`${site.issuer.url}/`)).toBe(true);
    const subject = 'Choose a new password for Café Orders';
    expect(await site.smtp.mailTo(user.email)).toMatchObject({ link: body.link, subject });
    expect(JSON.stringify(await site.everythingStored())).not.toContain(tokenOf(body.link));
    expect((await site.setPassword(body.link)).status).toBe(200);
    await site.smtp.mailTo(user.email, 2);
    expect(JSON.stringify(site.issuer.logs)).not.toContain(tokenOf(body.link));
    expect(site.changesOf(user)[0]).toMatchObject({ change: 'user.invited', actor: expect.stringContaining('root') });
  });

  test('the admin API says why it sends no mail, or makes no link', async () => {
    const invite = async ({ id }, json) => site.admin('POST', `/users/${id}/invitation`, json);
    const plain = await site.add({ email: undefined });
    expect((await invite(plain)).body.mail).toEqual({ status: 'skipped', reason: 'The user has no email address.' });
    for (const [user, json, status, cause] of [
      [{ id: 'ada' }, {}, 409, 'declared'],
      [await site.add({ disabled: true }), {}, 409, 'disabled'],
      [{ id: 'nobody' }, {}, 404, 'No user'],
      [plain, { validFor: '31d' }, 400, '1m to 30d'],
      [plain, { validFor: '0s' }, 400, '1m to 30d'],
      [plain, { to: 'other@example.com' }, 400, 'unknown'],
    ]) {
      expect(await invite(user, json)).toMatchObject({ status, body: { detail: expect.stringContaining(cause) } });
    }
  });
}
