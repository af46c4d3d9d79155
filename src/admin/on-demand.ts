import type { RouterMiddleware } from '@koa/router';
import type { Visit } from '../oidc/contract.js';
import { isAdminPath } from './paths.js';
import type { AdminParts } from './routes.js';

/** The admin API, loaded by its first request: its modules and schemas would otherwise slow every start. */
export function adminOnDemand(parts: AdminParts): RouterMiddleware<Visit> {
  let routes: RouterMiddleware<Visit> | undefined;
  return async (ctx, next): Promise<unknown> => {
    if (!isAdminPath(ctx.path)) return next();
    const { createAdminRoutes } = await import('./routes.js');
    routes ??= createAdminRoutes(parts).routes();
    return routes(ctx, next);
  };
}
