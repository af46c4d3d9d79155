import { z } from 'zod';
import { hostFault, isLoopback } from './addresses.js';
import { text } from './fields.js';
import type { Report } from './problems.js';

export const mailSchema = z.strictObject({
  url: text.describe('The SMTP server, as smtp://user:password@host:587 or smtps://….'),
  from: text.describe('The sender, such as Example <login@example.com>.'),
});

export interface SmtpServer {
  host: string;
  port: number;
  /** TLS from the first byte, in place of STARTTLS. */
  implicitTls: boolean;
  /** Nothing is sent without TLS and a verified certificate. */
  strictTls: boolean;
  credentials?: { user: string; pass: string };
}

export interface Sender {
  name?: string;
  address: string;
}

const PORTS = { submission: 587, submissions: 465 };
const MALFORMED = 'is not a valid SMTP URL. In a username or a password, write % / ? and # as %25 %2F %3F and %23.';
// RFC 5322 §3.2.3, with the letters of RFC 6532. It has no character that could start another address or a comment.
const PLAIN_ADDRESS = /^[\p{L}\p{M}\p{N}.!#$%&'*+/=?^_`{|}~-]+@[\p{L}\p{M}\p{N}_.-]+$/u;

export const isPlainAddress = (address: string): boolean => PLAIN_ADDRESS.test(address);

function credentialsOf({ username, password }: URL): SmtpServer['credentials'] | string {
  if (!username && !password) return undefined;
  if (!username || !password) return 'must have both a username and a password, or neither.';
  try {
    return { user: decodeURIComponent(username), pass: decodeURIComponent(password) };
  } catch {
    return MALFORMED;
  }
}

/**
 * The server, or the second half of a sentence on what is wrong. That never quotes the URL: a password with a character
 * that was not escaped can end up in any part of it.
 */
export function parseSmtpUrl(value: string, development: boolean): SmtpServer | string {
  if (!/^smtps?:\/\//.test(value)) return 'must start with smtp:// or smtps://.';
  if (!/^smtps?:\/\/[^/?#\s]+\/?(\?[^@#\s]*)?$/.test(value) || !URL.canParse(value)) return MALFORMED;
  const url = new URL(value);
  url.hostname = url.hostname.toLowerCase();
  const host = url.hostname.replace(/^\[|\]$/g, '');
  if (hostFault(host) || url.port === '0') return MALFORMED;
  if (!/^(\?tls=(required|optional))?$/.test(url.search)) return 'takes only one option: tls=required or tls=optional.';
  const credentials = credentialsOf(url);
  if (typeof credentials === 'string') return credentials;

  const implicitTls = url.protocol === 'smtps:';
  const port = Number(url.port || (implicitTls ? PORTS.submissions : PORTS.submission));
  const tls = url.searchParams.get('tls') ?? (development || isLoopback(url) ? 'optional' : 'required');
  return { host, port, implicitTls, strictTls: tls === 'required', credentials };
}

/** The sender, or the second half of a sentence on what is wrong. */
export function parseSender(value: string): Sender | string {
  const [, name, address = value] = /^([^<>\p{Cc}]*)<([^<>]*)>$/u.exec(value) ?? [];
  if (!isPlainAddress(address)) return 'must be one address, such as login@example.com or Example <login@example.com>.';
  const unquoted = name?.trim().replace(/^"(.*)"$/, '$1');
  return unquoted ? { name: unquoted, address } : { address };
}

const faultOf = (parsed: object | string): string | undefined => (typeof parsed === 'string' ? parsed : undefined);

export function checkMail({ url, from }: Partial<z.output<typeof mailSchema>>, report: Report): void {
  if (url !== undefined) report(['url'], faultOf(parseSmtpUrl(url, false)));
  if (from !== undefined) report(['from'], faultOf(parseSender(from)));
}
