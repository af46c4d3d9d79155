import { types } from 'node:util';
import { IssuantError } from '../../config/errors.js';
import { isPlainAddress, parseSender, parseSmtpUrl, type SmtpServer } from '../../config/mail.js';
import type { Config } from '../../config/model.js';

const CONNECT_MS = 10_000;
const WHOLE_MAIL_MS = 20_000;
const LONGEST_REASON = 300;

export interface Message {
  to: string;
  subject: string;
  text: string;
}

/** Its message is fit for the operator and the log. */
export class MailError extends IssuantError {
  override name = 'MailError';

  constructor(message: string) {
    super('mail_failed', message);
  }
}

/** Resolves when the SMTP server has taken the message, and otherwise rejects with a MailError. */
export type Mailer = (message: Message, signal?: AbortSignal) => Promise<void>;

/** A server's refusal may quote what it was sent: the credentials, or the link that its spam filter disliked. */
function reasonOf(error: unknown, { host, port, credentials }: SmtpServer): string {
  const server = `The SMTP server ${host}, port ${port},`;
  const code = types.isNativeError(error) && 'code' in error ? error.code : undefined;
  if (code === 'EAUTH') return `${server} did not accept the username and password in mail.url.`;
  const said = types.isNativeError(error) ? error.message : '';
  const detail = (credentials ? said.replaceAll(credentials.pass, '…') : said)
    .replace(/token=\S*|[\w+/=-]{32,}/g, '…')
    .replace(/[\p{C}\s]+/gu, ' ')
    .slice(0, LONGEST_REASON);
  const isAboutTls = code === 'ETLS' || /certificate|SSL/.test(said);
  return `${server} ${isAboutTls ? 'gave no TLS connection that can be trusted' : 'did not take the mail'}: ${detail}`;
}

function parsed<T extends object>(key: string, result: T | string): T {
  if (typeof result === 'string') throw new MailError(`mail.${key} ${result}`);
  return result;
}

/** Undefined without `mail`. Each message has a connection of its own. */
export function createMailer({ mail, development, branding }: Config): Mailer | undefined {
  if (!mail) return undefined;

  return async ({ to, subject, text }, stop) => {
    const server = parsed('url', parseSmtpUrl(mail.url, development));
    const from = { name: branding.name, ...parsed('from', parseSender(mail.from)) };
    if (!isPlainAddress(to)) throw new MailError('The address has characters that could name another recipient.');

    const { createTransport } = await import('nodemailer');
    // Never the URL itself, from which nodemailer would take any option, and other transports such as sendmail.
    const transport = createTransport({
      host: server.host,
      port: server.port,
      secure: server.implicitTls,
      requireTLS: server.strictTls,
      tls: { rejectUnauthorized: server.strictTls },
      auth: server.credentials,
      connectionTimeout: CONNECT_MS,
      // A server that hangs would otherwise keep a command, or a stop, waiting for it to hang up.
      socketCloseTimeout: 0,
    });
    const deadline = AbortSignal.timeout(WHOLE_MAIL_MS);
    const signal = stop ? AbortSignal.any([stop, deadline]) : deadline;
    // RFC 3834 §5: no out-of-office reply, which would quote the link.
    const headers = { 'Auto-Submitted': 'auto-generated' };
    try {
      await transport.sendMail({ from, to: { name: '', address: to }, subject, text, headers, signal });
    } catch (error) {
      throw new MailError(reasonOf(signal.aborted ? new Error('It took too long.') : error, server));
    }
  };
}
