import { z } from 'zod';
import { text } from './fields.js';
import type { Branding, Logo } from './model.js';

const MAX_NAME_LENGTH = 64;
/** Control characters, line breaks, and the marks that reverse the text after them. Joiners belong to real names. */
const UNPRINTABLE = /[\p{Cc}\p{Zl}\p{Zp}\u202A-\u202E\u2066-\u2069]/u;

const name = z
  .string()
  .trim()
  .min(1)
  .max(MAX_NAME_LENGTH)
  .refine((value) => !UNPRINTABLE.test(value), 'must be one line of text, with no control characters.');

const COLOR_ADVICE = 'must be 3 or 6 hex digits in quotes, such as "#0a7" or "#00aa77".';

function colorFault({ input }: { input?: unknown }): string {
  if (input === null) return 'has no value. In YAML, # starts a comment: put the colour in quotes, as in "#0a7".';
  return typeof input === 'number' ? `is a number, which loses leading zeros. It ${COLOR_ADVICE}` : COLOR_ADVICE;
}

const color = z
  .string({ error: colorFault })
  .trim()
  .regex(/^#?([0-9a-fA-F]{3}){1,2}$/, COLOR_ADVICE);

export const brandingSchema = z.strictObject({
  name: name.optional().describe('What pages, mails and authenticator apps call the issuer. Default: its host.'),
  logo: text.optional().describe('A PNG, JPEG, WebP or SVG file of at most 256 KiB.'),
  color: color.optional().describe('For buttons and links, in hex and in quotes, such as "#0a7".'),
});

function sixDigits(written: string): string {
  const digits = written.replace('#', '').toLowerCase();
  return `#${digits.length === 3 ? digits.replace(/./g, '$&$&') : digits}`;
}

export function resolveBranding(
  declared: z.output<typeof brandingSchema> | null | undefined,
  issuer: string,
  logo?: Logo,
): Branding {
  return {
    name: declared?.name ?? new URL(issuer).host,
    ...(logo && { logo }),
    ...(declared?.color && { color: sixDigits(declared.color) }),
  };
}
