// Tells an SVG from other files, and finds the common reasons why a browser would not draw it. It cleans nothing:
// the headers that a logo is served with keep its scripts from running.
import { isUtf8 } from 'node:buffer';
import { IssuantError } from './errors.js';
import { decodeText } from './text-file.js';

const NAMESPACE = 'http://www.w3.org/2000/svg';
const DECLARATION = /^\s*<\?xml\s[^>]*>/;
/** What may stand before the root element: space, comments, instructions and a DOCTYPE with its entities. */
const PROLOG = /\s+|<!--.*?-->|<\?.*?\?>|<!DOCTYPE[^>[]*(?:\[[^\]]*\]\s*)?>/gsy;
const ROOT = /^<((?:[\w-]+:)?svg)[\s/>][^>]*>?/;

const refusal = (fault: string): IssuantError => new IssuantError('invalid_logo', `is an SVG that ${fault}`);

/** The image without its XML declaration, whose encoding may no longer be true. Undefined if it is no SVG. */
export function svgAsUtf8(bytes: Buffer): Buffer | undefined {
  // In any encoding.
  if (!/[<:]svg/.test(bytes.toString('latin1').replaceAll('\0', ''))) return undefined;
  const text = decode(bytes).replace(DECLARATION, '').trim();
  const prolog = text.match(PROLOG)?.join('') ?? '';
  const [tag, name] = ROOT.exec(text.slice(prolog.length)) ?? [];
  if (tag === undefined) return undefined;
  if (!tag.includes('xmlns') || !text.includes(NAMESPACE)) {
    throw refusal(`browsers would not draw. Add xmlns="${NAMESPACE}" to its <svg> tag.`);
  }
  if (!text.includes(`</${name}`)) throw refusal(`is empty or cut short: it has no </${name}>.`);
  return Buffer.from(text);
}

function decode(bytes: Buffer): string {
  const declared = /^\s*<\?xml\s[^>]*encoding=["']([\w-]+)/.exec(bytes.toString('latin1', 0, 200))?.[1];
  if (declared && !/^utf/i.test(declared) && !isUtf8(bytes)) {
    try {
      return new TextDecoder(declared, { fatal: true }).decode(bytes);
    } catch {
      throw refusal(`cannot be read as ${declared}, which it declares. Save it as UTF-8.`);
    }
  }
  return decodeText(bytes, 'is a file that');
}
