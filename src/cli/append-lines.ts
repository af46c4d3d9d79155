import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { decodeText } from '../config/text-file.js';

/** A text file, which may not exist yet, to be added to in the encoding and with the line ends that it has. */
export interface AppendableFile {
  exists: boolean;
  text: string;
  utf16: boolean;
  append: (lines: readonly string[], options?: { mode: number }) => void;
}

const ENCODERS = [
  (text: string): Buffer => Buffer.from(text, 'utf8'),
  (text: string): Buffer => Buffer.from(text, 'utf16le'),
  (text: string): Buffer => Buffer.from(text, 'utf16le').swap16(),
] as const;

export function openForAppending(file: string): AppendableFile {
  const exists = existsSync(file);
  const bytes = exists ? readFileSync(file) : Buffer.alloc(0);
  const text = decodeText(bytes, file);
  const [utf8] = ENCODERS;
  // The right encoder is the one whose addition reads back. Two characters keep a UTF-16 file's length even.
  const fits = (encode: (text: string) => Buffer): boolean =>
    decodeText(Buffer.concat([bytes, encode('##')]), file) === `${text}##`;
  const encode = ENCODERS.find(fits) ?? utf8;
  const lineEnd = bytes.includes(encode('\r\n')) ? '\r\n' : '\n';
  const opening = text === '' || text.endsWith('\n') ? [] : [''];
  return {
    exists,
    text,
    utf16: encode !== utf8,
    append: (lines, options) => appendFileSync(file, encode([...opening, ...lines, ''].join(lineEnd)), options),
  };
}
