import type { Middleware } from 'koa';
import type { Directory } from '../directory/directory.js';

/** Matches with the issuer's path still on the URL, as it is when a request is too large. */
const BACK_CHANNEL = /\/(oauth\/+(token|introspect|revoke|par|device\/+code)|userinfo|\.well-known\/+[\w.-]+)\/*$/i;
const MALFORMED = [400, 405, 413, 414];

/** Makes sure that a program can read why its request was refused, also one that the engine never saw. */
export function readableRefusals(directory: Directory): Middleware {
  return async (ctx, next) => {
    const isBackChannel = BACK_CHANNEL.test(ctx.path);
    // The default Accept header of Java's HttpURLConnection prefers HTML.
    if (isBackChannel) ctx.req.headers.accept = 'application/json';
    await next();
    if (!isBackChannel || ctx.respond === false || !MALFORMED.includes(ctx.status)) return;
    ctx.vary('Origin');
    const origin = ctx.get('Origin');
    if (origin && (await directory.knowsOrigin(origin))) ctx.set('Access-Control-Allow-Origin', origin);
  };
}
