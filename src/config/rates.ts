import { z } from 'zod';
import { parseDuration } from './duration.js';
import { wholeNumber } from './fields.js';
import type { Config, Rate } from './model.js';

const RATE_PATTERN = /^([1-9]\d{0,8}) ?\/ ?(\d[\ddhms]*)$/;
const RATE_ADVICE = 'must be a count and a duration, such as 300/1m.';

function parseRate(text: string): Rate {
  const [, count = '0', window = ''] = RATE_PATTERN.exec(text) ?? [];
  return { count: Number(count), window: parseDuration(window) ?? 0 };
}

export const rate = z
  .string({ error: RATE_ADVICE })
  .regex(RATE_PATTERN, RATE_ADVICE)
  .transform(parseRate)
  .refine(({ window }) => window > 0, RATE_ADVICE);

const amount = wholeNumber(1, 100_000_000);

export const limitsSchema = z.strictObject({
  failedSignInsPerAddress: rate.optional().describe('Default: 100/15m.'),
  failedClientAuthPerAddress: rate.optional().describe('Default: 200/1m.'),
  unfinishedSignInsPerAddress: amount.optional().describe('In half an hour. Default: 2000.'),
  unfinishedSignIns: amount.optional().describe('From all addresses, in half an hour. Default: 100000.'),
  codesPerUser: rate.optional().describe('Authorization codes. Default: 6000/1m.'),
});

export const DEFAULT_LIMITS: Config['limits'] = {
  failedSignInsPerAddress: { count: 100, window: 15 * 60 },
  failedClientAuthPerAddress: { count: 200, window: 60 },
  unfinishedSignInsPerAddress: 2000,
  unfinishedSignIns: 100_000,
  codesPerUser: { count: 6000, window: 60 },
};
