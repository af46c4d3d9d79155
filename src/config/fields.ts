// The kinds of value that settings share. Numbers and booleans may be text, as they are when a variable supplies them.
import { z } from 'zod';
import { DURATION_PATTERN, parseDuration } from './duration.js';

const FLAG_ADVICE = 'must be true or false.';
const booleanText = z.string().regex(/^([Tt]rue|TRUE|[Ff]alse|FALSE)$/, FLAG_ADVICE);

export const text = z.string().min(1).max(2048);

export const flag = z
  .union([z.boolean(), booleanText], { error: FLAG_ADVICE })
  .transform((value) => String(value).toLowerCase() === 'true');

export function wholeNumber(least: number, most: number): z.ZodType<number, number | string> {
  const error = `must be a whole number from ${least} to ${most}.`;
  return z
    .union([z.number(), z.string().regex(/^\d+$/, error)], { error })
    .transform(Number)
    .refine((value) => Number.isInteger(value) && value >= least && value <= most, error);
}

const DURATION_ADVICE = 'must be a duration with a unit, such as 30s, 10m or 1d2h, of at most 100 years.';

export const duration = z
  .string({ error: DURATION_ADVICE })
  .regex(DURATION_PATTERN, DURATION_ADVICE)
  .transform((value) => parseDuration(value) ?? -1)
  .refine((seconds) => seconds >= 0, DURATION_ADVICE);

export const positiveDuration = duration.refine((seconds) => seconds !== 0, 'must be longer than 0s.');

export const textList = z.array(text).nullish();

export const customClaims = z
  .record(z.string(), z.json())
  .nullish()
  .describe('Custom claims for its tokens. Protocol claims cannot be replaced.');

export const tokenLifetimes = {
  accessToken: positiveDuration.optional().describe('Default: 10m.'),
  idToken: positiveDuration.optional().describe('Default: 10m.'),
  refreshToken: positiveDuration.optional().describe('Default: 30d.'),
  refreshGrace: duration.optional().describe('How long a used refresh token may be repeated. Default: 10s.'),
};

export function distinct<T>(list: readonly T[] | null | undefined): T[] {
  return [...new Set(list)];
}

export const mfa = z.enum(['optional', 'required']).optional();
