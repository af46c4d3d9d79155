// Errors in the form of RFC 9457.
import { STATUS_CODES } from 'node:http';
import type { ParameterizedContext } from 'koa';
import { z } from 'zod';
import { DirectoryError } from '../directory/management.js';
import type { Visit } from '../oidc/contract.js';

export const PROBLEM_TYPE = 'application/problem+json';
const MAX_FAULTS = 50;

const faultSchema = z.object({ field: z.string(), message: z.string() });

export const problemSchema = z.object({
  type: z.literal('about:blank'),
  title: z.string().describe('The name of the status.'),
  status: z.int().min(400).max(599),
  detail: z.string().describe('For people.'),
  code: z.string().describe('For programs, such as not_found, conflict or stale.'),
  requestId: z.string().describe('Finds the request in the log.'),
  errors: z.array(faultSchema).optional().describe('What is wrong with which field.'),
});

export type Fault = z.infer<typeof faultSchema>;

/** A refusal whose message is fit for the caller. */
export class Problem extends Error {
  constructor(
    readonly status: number,
    readonly code: string,
    message: string,
    readonly faults: readonly Fault[] = [],
  ) {
    super(message);
  }
}

const DIRECTORY_STATUSES = { invalid: 400, not_found: 404, conflict: 409, read_only: 409, stale: 412 };

/** Undefined for a failure that is not the admin API's own to explain. */
export function problemOf(error: unknown): Problem | undefined {
  if (error instanceof Problem) return error;
  if (!(error instanceof DirectoryError)) return undefined;
  return new Problem(DIRECTORY_STATUSES[error.code], error.code, error.message, error.faults);
}

export function sendProblem(ctx: ParameterizedContext<Visit>, { status, code, message, faults }: Problem): void {
  ctx.state.refusal ??= { error: code };
  ctx.status = status;
  ctx.set('Cache-Control', 'no-store');
  ctx.body = {
    type: 'about:blank',
    title: STATUS_CODES[status] ?? 'Error',
    status,
    detail: message,
    code,
    requestId: ctx.state.requestId,
    ...(faults.length > 0 && { errors: faults.slice(0, MAX_FAULTS) }),
  } satisfies z.infer<typeof problemSchema>;
  ctx.type = PROBLEM_TYPE;
}
