import { z } from 'zod';
import { parseDuration } from '../config/duration.js';
import { ConfigError } from '../config/errors.js';
import type { Order } from '../tokens/made-to-order.js';

/** Read as milliseconds this is 1973, so a smaller number was meant as seconds. */
const EARLIEST_MS = 1e11;
const TIME_ADVICE = 'must be a valid Date, or milliseconds (not seconds) since 1970';
const SPAN_ADVICE = 'must be seconds, or a duration such as 90m or -1h';

function signedSeconds(text: string): number {
  const seconds = parseDuration(text.replace(/^-/, '')) ?? NaN;
  return text.startsWith('-') ? -seconds : seconds;
}

const time = z.union([z.date(), z.number().min(EARLIEST_MS, TIME_ADVICE)], TIME_ADVICE).transform(Number);
const texts = z.array(z.string(), 'must be a list of texts');
const fields = {
  audience: z.union([z.string(), texts], 'must be text or a list of texts').optional(),
  name: z.string('must be text').default('tester'),
  scopes: texts.optional(),
  roles: texts.optional(),
  claims: z.record(z.string(), z.json(), 'must be an object of JSON values').optional(),
  mfa: z.boolean('must be true or false').optional(),
  expiresIn: z
    .union([z.number(), z.string().transform(signedSeconds)], SPAN_ADVICE)
    .refine(Number.isFinite, SPAN_ADVICE)
    .optional(),
  expiresAt: time.optional(),
  notBefore: time.optional(),
};
const optionsSchema = z
  .strictObject(fields, {
    error: (issue) =>
      `${issue.code === 'unrecognized_keys' ? `has no option ${issue.keys.join(' or ')}. It ` : ''}takes an object with any of: ` +
      Object.keys(fields).join(', '),
  })
  .refine(
    ({ expiresIn, expiresAt }) => expiresIn === undefined || expiresAt === undefined,
    'takes expiresIn or expiresAt, not both',
  );

/** `now` is in milliseconds. `lifetime`, in seconds, is for a token that names no expiry. */
export function orderFrom(options: unknown, now: number, lifetime: number): Order {
  const { data, error } = optionsSchema.safeParse(options);
  if (error) {
    throw new ConfigError(error.issues.map(({ path, message }) => `${path.join('.') || 'token()'} ${message}.`));
  }
  const { audience = [], expiresIn, expiresAt, ...order } = data;
  const start = order.notBefore ?? now;
  const end = expiresIn === undefined ? Math.max(start, now) + lifetime * 1000 : start + expiresIn * 1000;
  return { ...order, audiences: [audience].flat(), expiresAt: expiresAt ?? end };
}
