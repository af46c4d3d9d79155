import { isUtf8 } from 'node:buffer';
import { IssuantError } from './errors.js';

/**
 * The text of a file as people save it: UTF-8 or UTF-16, with or without a byte-order mark, with any line ending.
 * Lines end in `\n`. Any other encoding throws an `invalid_encoding` error whose message begins with `name`.
 */
export function decodeText(bytes: Uint8Array, name = 'The file'): string {
  const refusal = (cause: string): IssuantError =>
    new IssuantError('invalid_encoding', `${name} ${cause}. Save it as UTF-8.`);

  const start = startOf(bytes);
  if (start === 'fffe0000' || start === '0000feff') throw refusal('is encoded as UTF-32');

  const encoding = encodingOf(bytes);
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    if (encoding !== 'utf-8') throw refusal('looks like UTF-16, but is cut short or is not text');
    const line = new TextDecoder().decode(bytes).split('\uFFFD', 1).join('').split('\n').length;
    throw refusal(`is not valid UTF-8 at line ${line}: it may be in a legacy code page, such as Windows-1252`);
  }
  if (text.includes('\0')) throw refusal('holds NUL bytes: it is binary, UTF-32 or a mix of encodings');
  return text.replace(/^\uFEFF+/, '').replace(/\r\n?/g, '\n');
}

export interface EditableText {
  text: string;
  /** It is in some legacy code page. */
  legacy: boolean;
  encode: (text: string) => Buffer;
}

/**
 * The text of a file with its own line ends, and the way back to bytes in its encoding, with its byte-order mark.
 * A legacy code page is read byte for byte, which keeps it whole as long as only ASCII is added.
 */
export function decodeForEditing(bytes: Buffer, name: string): EditableText {
  const encoding = encodingOf(bytes);
  const legacy = encoding === 'utf-8' && !isUtf8(bytes) && !bytes.includes(0);
  if (!legacy) decodeText(bytes, name);
  const codec = legacy ? 'latin1' : encoding === 'utf-8' ? 'utf8' : 'utf16le';
  const ordered = (buffer: Buffer): Buffer => (encoding === 'utf-16be' ? Buffer.from(buffer).swap16() : buffer);
  const whole = ordered(bytes).toString(codec);
  const mark = /^(\uFEFF|\xEF\xBB\xBF)*/.exec(whole)?.[0] ?? '';
  return { text: whole.slice(mark.length), legacy, encode: (text) => ordered(Buffer.from(mark + text, codec)) };
}

const startOf = (bytes: Uint8Array): string => Buffer.from(bytes.subarray(0, 4)).toString('hex');

function encodingOf(bytes: Uint8Array): 'utf-8' | 'utf-16le' | 'utf-16be' {
  const start = startOf(bytes);
  if (start.startsWith('fffe')) return 'utf-16le';
  if (start.startsWith('feff')) return 'utf-16be';
  // UTF-8 text has no zero bytes. In UTF-16 every ASCII character has one, always on the same side.
  const zerosAt = (side: number): number => bytes.filter((byte, index) => byte === 0 && index % 2 === side).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  if (Math.max(even, odd) <= bytes.length / 8) return 'utf-8';
  return odd > even ? 'utf-16le' : 'utf-16be';
}
