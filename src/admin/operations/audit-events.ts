import { z } from 'zod';
import { RETENTION_DAYS } from '../../directory/audit-trail.js';
import { pageQuery, pageSchema, parseInput } from '../input.js';
import type { Operation } from '../operation.js';

const word = z.string().optional();

const auditEvent = z.object({
  id: z.string(),
  time: z.string(),
  event: z.string().describe(`One of ${Object.keys(RETENTION_DAYS).join(', ')}.`),
  actor: word.describe('Who made a change.'),
  change: word.describe('Such as user.added or rotated.'),
  result: word.describe('Of a sign-in.'),
  method: word.describe('What a step of a sign-in checked: password, code or passkey.'),
  reason: word.describe('Of a revocation.'),
  user: word.describe('The id of the user that it is about.'),
  client: word.describe('The id of the client that it is about.'),
  fields: z.array(z.string()).optional().describe('The names of the fields that changed.'),
  count: z.int().min(0).optional().describe('How many records a bulk change touched.'),
  by: word.describe('Whether the issuer or an operator changed a key.'),
  kid: word,
  tokenId: word,
  grantId: word,
  address: word,
  requestId: word,
});

const query = pageQuery.extend({ user: z.string().max(256).optional().describe('Only events about this user id.') });

const retention = Object.entries(RETENTION_DAYS).map(([event, days]) => `\`${event}\` ${days} days`);

export const AUDIT_OPERATIONS: Operation[] = [
  {
    operationId: 'listAuditEvents',
    method: 'get',
    path: '/audit-events',
    summary: 'List sign-ins and changes, newest first',
    description: `Events are kept by kind: ${retention.join(', ')}.`,
    query,
    answer: pageSchema(auditEvent),
    run: (call) => call.trail.list(parseInput(query, call.query)),
  },
];
