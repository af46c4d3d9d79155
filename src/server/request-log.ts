import { randomUUID } from 'node:crypto';
import type { Middleware } from 'koa';
import type { Logger } from 'pino';
import type { Visit } from '../oidc/contract.js';

const MAX_LOGGED_PATH = 200;

/** Leaves out the query, and any part of the path that is long enough to be a token or a cookie value. */
function loggedPath(url: string): string {
  const [path = ''] = url.split(/[?#&;]/, 1);
  return path.replace(/(?<=\/)(?!oauth-authorization-server)[^/]{21,}/g, '*').slice(0, MAX_LOGGED_PATH);
}

/** Gives each request an id, and writes one line when it ends. */
export function requestLog(root: Logger): Middleware<Visit> {
  return async (ctx, next) => {
    const started = performance.now();
    const requestId = randomUUID();
    const { method, url, state: visit } = ctx;
    Object.assign(visit, { requestId, log: root.child({ requestId }), address: ctx.socket.remoteAddress ?? '' });
    visit.audit = (event) => {
      visit.log.info({ ...event, address: visit.address }, 'audit');
    };
    ctx.set({ 'X-Request-Id': requestId, 'X-Content-Type-Options': 'nosniff' });

    await next();
    const ms = Math.round(performance.now() - started);
    const { address, refusal } = visit;
    visit.log.info({ method, path: loggedPath(url), status: ctx.status, ms, address, ...refusal }, 'request');
  };
}
