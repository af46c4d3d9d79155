import type { Middleware } from 'koa';
import { basePathOf } from '../config/issuer-url.js';
import { ROUTES } from '../oidc/routes.js';

const RFC_8414 = '/.well-known/oauth-authorization-server';
const ENDPOINTS: readonly string[] = [...Object.values(ROUTES), RFC_8414, '/.well-known/openid-configuration'];

/** A client that joins a path to an address with a trailing slash sends two slashes. */
const withSingleSlashes = (path: string): string => path.replace(/\/{2,}/g, '/');

/** The engine overlooks letter case and a trailing slash, so the steps before it must see one spelling too. */
function usualSpelling(path: string): string {
  const plain = path.toLowerCase().replace(/\/$/, '');
  return ENDPOINTS.includes(plain) ? plain : path;
}

/** Takes the issuer's path off the URL. Nothing outside that path exists. */
export function belowIssuerPath(issuer: string): Middleware {
  const base = withSingleSlashes(basePathOf(issuer));

  function localPath(path: string): string | undefined {
    if (path === base) return '/';
    if (path.startsWith(`${base}/`)) return usualSpelling(path.slice(base.length));
    // RFC 8414 §3.1 puts the issuer's path after the well-known one.
    return path.replace(/\/$/, '') === `${RFC_8414}${base}` ? RFC_8414 : undefined;
  }

  return async (ctx, next) => {
    const path = localPath(withSingleSlashes(ctx.path));
    if (path === undefined) return;
    // Built anew, since a request line may name a host of its own (RFC 9112 §3.2.2).
    ctx.url = `${path}${ctx.search}`;
    await next();
  };
}
