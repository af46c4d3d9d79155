import { z } from 'zod';
import { text } from './fields.js';
import type { Policy } from './model.js';
import { below, shown, type Report } from './problems.js';
import { scopeAdvice } from './references.js';

const names = z.array(text).min(1).optional();
const claimValue = z.union([z.string(), z.number(), z.boolean()], { error: 'must be text, a number or a boolean.' });

export const policySchema: z.ZodType<Policy, Policy> = z
  .strictObject({
    scopes: names.describe('The token has all of these.'),
    roles: names.describe('The token has any of these.'),
    users: names.describe('The token is for any of these.'),
    claims: z
      .record(z.string(), z.array(claimValue))
      .optional()
      .describe('Each claim has one of its listed values. An empty list asks only that it is there.'),
    anyOf: z
      .array(z.lazy(() => policySchema))
      .min(1)
      .optional()
      .describe('At least one of these policies holds.'),
  })
  .refine((policy) => Object.keys(policy).length > 0, {
    error: 'is empty, so it would let every token pass. Add scopes, roles, users, claims or anyOf.',
    when: ({ issues }) => issues.length === 0,
  });

/** `apiScopes` is undefined when they could not be read. */
export function checkPolicy(policy: Policy, apiScopes: readonly string[] | undefined, report: Report): void {
  if (policy.claims && Object.keys(policy.claims).length === 0) report(['claims'], 'cannot be empty.');
  policy.scopes?.forEach((scope, index) => {
    if (!apiScopes || apiScopes.includes(scope)) return;
    const advice = scopeAdvice(scope, apiScopes);
    report(['scopes', index], `names the scope ${shown(scope)}, which this API does not declare. ${advice}`);
  });
  policy.anyOf?.forEach((choice, index) => {
    checkPolicy(choice, apiScopes, below(report, 'anyOf', index));
  });
}
