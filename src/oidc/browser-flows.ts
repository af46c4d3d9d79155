// The engine expects each page to be used once, in one tab. People go back, reload, click twice and keep tabs open.
import type { KoaContextWithOIDC, Provider, Session } from 'oidc-provider';
import { isDeviceApproval } from './device-approval.js';
import { currentContext, exchangeOf } from './exchange.js';
import { confirmLogout, recoverLogout, redirect, skipLogout } from './logout-flow.js';
import type { EngineParts } from './parts.js';
import { pageOf, requestCopies } from './request-copies.js';

function followsSignIn({ oidc }: KoaContextWithOIDC): boolean {
  return oidc.entities.Interaction?.result?.login !== undefined;
}

/** A new id protects a sign-in. After any other page it would only sign out the requests that are on their way. */
function resetSessionIdAtSignInOnly({ Session: { prototype } }: Provider): void {
  const reset = Reflect.get(prototype, 'resetIdentifier');
  prototype.resetIdentifier = function (this: Session): void {
    const ctx = currentContext();
    if ((ctx.oidc.route === 'resume' || isDeviceApproval(ctx)) && !followsSignIn(ctx)) return;
    reset.call(this);
  };
}

function withholdCookies(ctx: KoaContextWithOIDC, isWithheld: (header: string) => boolean): void {
  const headers = ctx.res.getHeader('Set-Cookie');
  if (Array.isArray(headers))
    ctx.set(
      'Set-Cookie',
      headers.filter((header) => !isWithheld(header)),
    );
}

export function smoothBrowserFlows(provider: Provider, parts: EngineParts): void {
  const copies = requestCopies(parts);
  resetSessionIdAtSignInOnly(provider);

  async function afterAuthorization(ctx: KoaContextWithOIDC): Promise<void> {
    const { route, session, result, entities } = ctx.oidc;
    const interaction = entities.Interaction;
    // A late answer must not replace the cookie that a sign-in in another tab has just set.
    if (!result?.login) withholdCookies(ctx, (header) => header.startsWith(provider.cookieName('session')));
    // The second click of a double click needs this cookie once more.
    withholdCookies(ctx, (header) => /^[^=]*resume(\.sig)?=.*expires=Thu, 01 Jan 1970/.test(header));

    const location = ctx.res.getHeader('Location');
    if (interaction && location === pageOf(parts, interaction.uid)) {
      redirect(ctx, copies.pageWithCopy(interaction));
    } else if (route === 'resume' && !ctx.oidc.params) {
      // The engine did not get as far as the request: either another user has to be signed out first, or it is gone.
      if (ctx.status === 200 && (await confirmLogout(ctx, session?.state?.secret))) return;
      redirect(ctx, pageOf(parts, ctx.path.split('/')[2] ?? ''));
    } else if (isDeviceApproval(ctx) && ctx.status === 200) {
      // Another user has to be signed out first.
      await confirmLogout(ctx, session?.state?.secret);
    }
  }

  provider.use(async (ctx: KoaContextWithOIDC, next) => {
    await next();
    if (!Object.hasOwn(ctx, 'oidc') || exchangeOf(ctx).failure !== undefined) return;
    const { route, session } = ctx.oidc;
    if (route === 'authorization' || route === 'resume' || isDeviceApproval(ctx)) await afterAuthorization(ctx);
    else if (route === 'end_session' && ctx.status === 200 && !session?.accountId) skipLogout(ctx);
    else if (route === 'end_session_confirm' && ctx.status === 400) await recoverLogout(parts, ctx);
  });
}
