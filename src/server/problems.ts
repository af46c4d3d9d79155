import type { Middleware, ParameterizedContext } from 'koa';
import { isAdminPath } from '../admin/paths.js';
import { Problem as AdminProblem, sendProblem } from '../admin/problem.js';
import { CredentialsError } from '../directory/client-credentials.js';
import { LimitError } from '../directory/limit-error.js';
import type { EnginePages, Visit } from '../oidc/contract.js';
import { RequestBodyError } from '../pages/request-body.js';
import { StoreUnavailableError } from '../store/store.js';

const RETRY_AFTER_SECONDS = 2;

interface Problem {
  status: number;
  error: string;
  description: string;
}

/**
 * Answers the requests that no route answered, and those that failed: RFC 9457 below /admin, and elsewhere a page for a
 * browser and OAuth's JSON for the rest.
 */
export function answerProblems(pages: EnginePages): Middleware<Visit> {
  function answer(ctx: ParameterizedContext<Visit>, { status, error, description }: Problem): void {
    ctx.status = status;
    ctx.set(pages.headers);
    ctx.remove('Location');
    if (isAdminPath(ctx.path)) {
      sendProblem(ctx, new AdminProblem(status, error, description));
    } else if (ctx.accepts('json', 'html') === 'html') {
      ctx.type = 'html';
      ctx.body = pages.error({ status, error, description, requestId: ctx.state.requestId });
    } else {
      ctx.body = { error, error_description: description };
    }
  }

  return async (ctx, next) => {
    try {
      await next();
      if (ctx.respond !== false && ctx.status === 404 && ctx.body === undefined) {
        answer(ctx, { status: 404, error: 'not_found', description: 'there is nothing at this address' });
      }
    } catch (error) {
      if (error instanceof RequestBodyError) {
        ctx.set('Connection', 'close');
        answer(ctx, { status: error.status, error: 'invalid_request', description: error.message });
      } else if (error instanceof CredentialsError) {
        ctx.state.refusal = { error: 'invalid_request', detail: error.message };
        answer(ctx, { status: 400, error: 'invalid_request', description: error.message });
      } else if (error instanceof LimitError) {
        ctx.state.refusal = { error: error.code, detail: error.message };
        ctx.set({ 'Retry-After': String(error.retryAfter), 'Access-Control-Expose-Headers': 'Retry-After' });
        answer(ctx, { status: error.status, error: error.code, description: error.message });
      } else if (error instanceof StoreUnavailableError) {
        ctx.state.log.error({ reason: error.message }, 'the store is unavailable');
        ctx.set('Retry-After', String(RETRY_AFTER_SECONDS));
        answer(ctx, { status: 503, error: 'temporarily_unavailable', description: 'try again in a moment' });
      } else {
        // The stack alone: an error's other fields may hold what the request sent.
        ctx.state.log.error({ stack: error instanceof Error ? error.stack : undefined }, 'a request failed');
        answer(ctx, { status: 500, error: 'server_error', description: 'the log has the cause under this request id' });
      }
    }
  };
}
