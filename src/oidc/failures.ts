import type { KoaContextWithOIDC, Provider } from 'oidc-provider';
import { exchangeOf } from './exchange.js';

/** Notes why the engine refused a request, and passes on the errors that are not the caller's fault. */
export function reportFailures(provider: Provider): void {
  const refused = (ctx: KoaContextWithOIDC, error: { error: string; error_detail?: string }): void => {
    exchangeOf(ctx).visit.refusal = { error: error.error, detail: error.error_detail };
  };
  provider.on('grant.error', refused);
  provider.on('authorization.error', refused);
  provider.on('userinfo.error', refused);
  provider.on('end_session.error', refused);
  provider.on('pushed_authorization_request.error', refused);
  provider.on('device_authorization.error', refused);
  provider.on('server_error', (ctx, error) => {
    exchangeOf(ctx).failure = error;
  });
  // Koa prints the errors that reach it, which here are connections that broke.
  provider.silent = true;

  provider.use(async (ctx, next) => {
    const exchange = exchangeOf(ctx);
    await next().catch((error: unknown) => (exchange.failure = error));
    if (exchange.failure !== undefined || (ctx.status === 404 && ctx.body === undefined)) ctx.respond = false;
  });
}
