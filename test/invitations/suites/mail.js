import { expect, test } from '@jest/globals';
import { parseSmtpUrl } from '../../../dist/config/mail.js';
import { parseConfig } from '../../../dist/config/parse.js';
import { createMailer } from '../../../dist/directory/mail/mailer.js';
import { startSmtp } from '../../support/smtp.js';
import { tokenOf } from '../site.js';

const FROM = '"Orders, Inc." <login@example.com>';
const configWith = async (mail) => parseConfig({ mail: { from: FROM, ...mail } }, { directory: '.', env: {} });

async function send(url, message) {
  const mailer = createMailer(await configWith({ url }));
  return mailer({ to: 'someone@example.com', subject: 'Hello', text: 'Hello', ...message });
}

export function mailSuite(site) {
  test.each([
    ['http://me:hunter2@mail.example.com', 'must start with smtp'],
    ['smtp://me:hunter2/x@mail.example.com', '%2F'],
    ['smtp://me:25?hunter2@mail.example.com', '%3F'],
    ['smtp://me:hunter2%@mail.example.com', '%25'],
    ['smtp://me:hunter2@mail.example.com:70000', 'not a valid'],
    ['smtp://hunter2@mail.example.com', 'both a username and a password'],
    ['smtp://me:hunter2@mail.example.com?sendmail=true', 'only one option'],
    ['smtp://me:hunter2@mail.example.com?tls=required&tls.rejectUnauthorized=false', 'only one option'],
  ])('the URL %s is refused without being quoted', async (url, cause) => {
    const { message } = await configWith({ url }).catch((error) => error);
    expect(message).toMatch(new RegExp(`mail.url .*${cause}`));
    expect(message).not.toContain('hunter2');
  });

  test.each(['login', 'a@example.com, b@example.com', 'A\r\nBcc: b@example.com <a@example.com>'])(
    'the sender %j is refused',
    (from) => expect(configWith({ url: site.smtp.url(), from })).rejects.toThrow('mail.from must be one address'),
  );

  test.each([
    ['smtp://mail.example.com', false, { port: 587, implicitTls: false, strictTls: true }],
    ['smtps://mail.example.com', false, { port: 465, implicitTls: true, strictTls: true }],
    ['smtp://127.example.com', false, { strictTls: true }],
    ['smtp://mail.example.com?tls=optional', false, { strictTls: false }],
    ['smtp://mail.example.com', true, { strictTls: false }],
    ['smtp://[::1]:25', false, { host: '::1', port: 25, strictTls: false }],
  ])('%s (development: %s) means %j', (url, development, server) => {
    expect(parseSmtpUrl(url, development)).toMatchObject(server);
  });

  test('where TLS is required, a server without STARTTLS gets no password', async () => {
    const { logins } = site.smtp;
    await expect(send(`${site.smtp.url()}?tls=required`)).rejects.toThrow('no TLS connection');
    expect(site.smtp.logins).toBe(logins);
  });

  test.each(['smtp', 'smtps'])('an untrusted certificate will do for %s only where TLS is optional', async (scheme) => {
    const smtp = await startSmtp({ secure: scheme === 'smtps' });
    try {
      await expect(send(`${smtp.url({ scheme })}?tls=required`)).rejects.toThrow(/no TLS connection.*certificate/);
      expect(smtp.logins).toBe(0);
      await send(smtp.url({ scheme }));
      expect(smtp.mails).toMatchObject([
        { secure: true, from: { name: 'Orders, Inc.', address: 'login@example.com' } },
      ]);
    } finally {
      await smtp.close();
    }
  });

  test('a refusal that quotes the password or the link is passed on without them', async () => {
    await expect(send(site.smtp.url({ password: 'hunter2' }))).rejects.toThrow(/ password in mail.url.$/);
    site.smtp.beforeTaking = ({ link }) => Promise.reject(new Error(`Spam: ${link} from ${site.smtp.password}`));
    const { link, mail } = await site.users.invite((await site.add()).id, {});
    expect(mail).toMatchObject({ status: 'failed', reason: expect.stringContaining('Spam') });
    expect(mail.reason).not.toContain(tokenOf(link));
    expect(mail.reason).not.toContain(site.smtp.password);
  });

  test('text adds no header and no recipient', async () => {
    for (const email of ['a,b@example.com', 'a<b@example.com>', 'a:b@example.com;']) {
      const { mail } = await site.users.invite((await site.add({ email })).id, {});
      expect(mail).toMatchObject({ status: 'failed', reason: expect.stringContaining('another recipient') });
    }
    const [to, extra] = ["o'hara+x@example.com", '\r\nBcc: b@example.com\r\n.\r\nRCPT TO:<b@example.com>'];
    await send(site.smtp.url(), { to, subject: `Hello${extra}`, text: `Hello${extra}` });
    const { recipients, bcc, text } = await site.smtp.mailTo(to);
    expect([recipients, bcc, text]).toEqual([[to], undefined, expect.stringContaining('RCPT TO')]);
  });
}
