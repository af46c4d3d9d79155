import { z } from 'zod';
import { DEFAULT_PAGE_SIZE, MAX_PAGE_SIZE, type Precondition } from '../directory/management.js';
import { Problem } from './problem.js';

export const pageQuery = z.strictObject({
  limit: z.coerce
    .number()
    .int()
    .min(1)
    .optional()
    .describe(`Default: ${DEFAULT_PAGE_SIZE}. A page never has more than ${MAX_PAGE_SIZE} items.`),
  cursor: z.string().max(4096).optional().describe('The `next` of the page before.'),
});

export const searchQuery = pageQuery.extend({
  prefix: z.string().max(256).optional().describe('Only those that start with this.'),
});

export function pageSchema(item: z.ZodType): z.ZodType {
  return z.object({ items: z.array(item), next: z.string().optional().describe('Absent on the last page.') });
}

export function parseInput<T>(schema: z.ZodType<T>, input: unknown): T {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  const faults = result.error.issues.flatMap((issue) =>
    issue.code === 'unrecognized_keys'
      ? issue.keys.map((key) => ({ field: [...issue.path, key].join('.'), message: 'is unknown.' }))
      : [{ field: issue.path.join('.'), message: `is not valid: ${issue.message}.` }],
  );
  const { field = '', message = '' } = faults[0] ?? {};
  throw new Problem(400, 'invalid', `${field || 'The body'} ${message}`, faults);
}

/** A tag that a compressing proxy has marked as weak still names its version. */
const ONE_TAG = /^(?:W\/)?"([^"]+)"$/;

/** An empty header is refused, since it comes from a script that meant to send a tag. */
export function preconditionOf(ifMatch: string | undefined): Precondition {
  if (ifMatch === undefined || ifMatch === '*') return {};
  const version = ONE_TAG.exec(ifMatch)?.[1];
  if (version === undefined) throw new Problem(400, 'invalid', 'If-Match must be one ETag, with its quotes, or *.');
  return { version };
}
