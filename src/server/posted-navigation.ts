import type { Middleware } from 'koa';
import { urlBelow } from '../config/issuer-url.js';
import { ROUTES } from '../oidc/routes.js';
import { seeOther } from '../pages/page-headers.js';
import { readForm } from '../pages/request-body.js';

const PATHS: readonly string[] = [ROUTES.authorization, ROUTES.end_session];

/**
 * Authorization and logout requests may be POSTs (OIDC Core §3.1.2.1, RP-Initiated Logout §2). A POST from another site
 * comes without our SameSite=Lax cookies, so the browser is sent to the same request as a GET, which has them.
 */
export function postedNavigation(issuer: string): Middleware {
  return async (ctx, next) => {
    if (ctx.method !== 'POST' || !PATHS.includes(ctx.path)) {
      await next();
      return;
    }
    const form = await readForm(ctx.req);
    seeOther(ctx, `${urlBelow(issuer, ctx.path)}?${form.toString()}`);
  };
}
