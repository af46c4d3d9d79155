import { randomUUID } from 'node:crypto';
import type { Middleware } from 'koa';
import type { Logger } from 'pino';
import type { Visit } from '../oidc/contract.js';
import type { TokenEvent } from '../store/audit.js';
import { routeOf, type Route } from './watch/route-names.js';
import { tokenOutcome } from './watch/token-outcome.js';
import type { Watch } from './watch/watch.js';

const MAX_LOGGED_PATH = 200;

/** Leaves out the query, and any part of the path that is long enough to be a token or a cookie value. */
function loggedPath(url: string): string {
  const [path = ''] = url.split(/[?#&;]/, 1);
  return path.replace(/(?<=\/)(?!oauth-authorization-server)[^/]{21,}/g, '*').slice(0, MAX_LOGGED_PATH);
}

/** Probes and scrapes come every few seconds. A store that fails them is logged once, by the probe. */
function isRoutine(route: Route, status: number): boolean {
  if (route === 'readyz' && status === 503) return true;
  return status === 200 && (route === 'healthz' || route === 'readyz' || route === 'metrics');
}

function errorOf(body: unknown): string | undefined {
  const error = typeof body === 'object' && body !== null && 'error' in body ? body.error : undefined;
  return typeof error === 'string' ? error : undefined;
}

/** Gives each request an id. When it ends, it is logged and counted, and a token request gets its audit event. */
export function requestLog(root: Logger, watch: Watch): Middleware<Visit> {
  return async (ctx, next) => {
    const started = performance.now();
    const requestId = randomUUID();
    const { method, url, state: visit } = ctx;
    Object.assign(visit, { requestId, log: root.child({ requestId }), address: ctx.socket.remoteAddress ?? '' });
    // Held back until the answer is certain, so that there is exactly one, whichever step refuses.
    let token: TokenEvent | undefined;
    visit.audit = (event) => {
      if (event.event === 'token') token = event;
      else watch.audit(event, visit);
    };
    ctx.set({ 'X-Request-Id': requestId, 'X-Content-Type-Options': 'nosniff' });

    await next();
    const elapsed = performance.now() - started;
    const { status } = ctx;
    const { address, refusal } = visit;
    const route = token ? 'token' : routeOf(ctx.path);
    if (token || (route === 'token' && status >= 400)) {
      watch.audit(tokenOutcome(token, status, errorOf(ctx.body) ?? refusal?.error), visit);
    }
    watch.countRequest(route, status, elapsed / 1000);
    const line = { method, path: loggedPath(url), status, ms: Math.round(elapsed), address, ...refusal };
    visit.log[isRoutine(route, status) ? 'debug' : 'info'](line, 'request');
  };
}
