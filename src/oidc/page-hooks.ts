import type { Configuration, KoaContextWithOIDC } from 'oidc-provider';
import { exchangeOf, present } from './exchange.js';
import { copyLogoutRequest } from './logout-flow.js';
import type { EngineParts } from './parts.js';

type LogoutSettings = NonNullable<Configuration['features']>['rpInitiatedLogout'];

function send(ctx: KoaContextWithOIDC, page: string): void {
  ctx.type = 'html';
  ctx.body = page;
}

export function renderError({ pages }: EngineParts): Configuration['renderError'] {
  return (ctx, { error, error_description: description }) => {
    const { requestId } = exchangeOf(ctx).visit;
    send(ctx, pages.error({ status: ctx.status, error, description, requestId }));
  };
}

export function formPostMode({ pages, directory }: EngineParts) {
  return async (ctx: KoaContextWithOIDC, action: string, fields: Record<string, string>): Promise<void> => {
    const client = ctx.oidc.client && (await directory.findClient(ctx.oidc.client.clientId));
    ctx.status = 'error' in fields ? 400 : 200;
    send(ctx, pages.formPost({ action, fields, clientName: client?.name }));
  };
}

export function logoutSettings(parts: EngineParts): LogoutSettings {
  const { pages, directory } = parts;
  return {
    enabled: true,
    async logoutSource(ctx) {
      const { accountId = '', state } = present(ctx.oidc.session, 'session');
      const user = await directory.findActiveUser(accountId);
      const client = ctx.oidc.client && (await directory.findClient(ctx.oidc.client.clientId));
      const action = ctx.oidc.urlFor('end_session_confirm');
      send(
        ctx,
        pages.logout({
          action,
          xsrf: String(state?.secret),
          copy: copyLogoutRequest(parts, ctx),
          username: user?.username,
          clientName: client?.name,
        }),
      );
    },
    postLogoutSuccessSource(ctx) {
      send(ctx, pages.loggedOut());
    },
  };
}
