import { EventEmitter, once } from 'node:events';
import { buffer } from 'node:stream/consumers';
import PostalMime from 'postal-mime';
import { SMTPServer } from 'smtp-server';

const LOGIN = { username: 'post@example.com', password: 'p@ss/w#rd of the relay' };

/**
 * An SMTP server on a free loopback port, which demands a login. It offers STARTTLS with a certificate that nobody
 * trusts, unless `options` for smtp-server say otherwise. `beforeTaking(mail)` may hold a mail back, or throw to refuse.
 */
export async function startSmtp(options) {
  const arrivals = new EventEmitter();
  const server = new SMTPServer({
    disableReverseLookup: true,
    allowInsecureAuth: true,
    closeTimeout: 100,
    logger: false,
    onAuth({ username, password }, _session, done) {
      smtp.logins += 1;
      const isRight = username === LOGIN.username && password === LOGIN.password;
      done(isRight ? null : new Error(`${password} is wrong`), { user: username });
    },
    onData: (stream, session, done) => take(stream, session).then(() => done(), done),
    ...options,
  });

  async function take(stream, { envelope, secure }) {
    const parsed = await PostalMime.parse(await buffer(stream));
    const recipients = envelope.rcptTo.map(({ address }) => address);
    const mail = { ...parsed, recipients, secure, link: /^http\S+$/m.exec(parsed.text)?.[0] };
    await smtp.beforeTaking?.(mail);
    smtp.mails.push(mail);
    arrivals.emit('mail');
  }

  // A client that distrusts the certificate hangs up, which the server reports as an error.
  server.on('error', () => undefined);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.server.address();
  const smtp = {
    port,
    password: LOGIN.password,
    mails: [],
    logins: 0,
    url({ scheme = 'smtp', password = LOGIN.password, via = port } = {}) {
      return `${scheme}://${encodeURIComponent(LOGIN.username)}:${encodeURIComponent(password)}@127.0.0.1:${via}`;
    },
    mailsTo: (address) => smtp.mails.filter(({ recipients }) => recipients.includes(address)),
    /** Waits for the `count`th mail to this address. */
    async mailTo(address, count = 1) {
      while (smtp.mailsTo(address).length < count) await once(arrivals, 'mail');
      return smtp.mailsTo(address)[count - 1];
    },
    close: () => new Promise((resolve) => server.close(resolve)),
  };
  return smtp;
}
