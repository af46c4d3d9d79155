import type { Middleware } from 'koa';
import { basePathOf } from '../config/issuer-url.js';

const RFC_8414 = '/.well-known/oauth-authorization-server';

/** Takes the issuer's path off the URL. Nothing outside that path exists. */
export function belowIssuerPath(issuer: string): Middleware {
  const base = basePathOf(issuer);

  function localPath(path: string): string | undefined {
    if (path === base) return '/';
    // A client that joins a path to an issuer with a trailing slash sends two slashes.
    if (path.startsWith(`${base}/`)) return path.slice(base.length).replace(/^\/+/, '/');
    // RFC 8414 §3.1 puts the issuer's path after the well-known one.
    return path.replace(/\/$/, '') === `${RFC_8414}${base}` ? RFC_8414 : undefined;
  }

  return async (ctx, next) => {
    const path = localPath(ctx.path);
    if (path === undefined) return;
    // Built anew, since a request line may name a host of its own (RFC 9112 §3.2.2).
    ctx.url = `${path}${ctx.search}`;
    await next();
  };
}
