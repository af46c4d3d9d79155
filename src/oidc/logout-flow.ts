// The engine ends a session only through one form, of which it remembers the latest. These are the other ways there.
import type { KoaContextWithOIDC } from 'oidc-provider';
import { urlBelow } from '../config/issuer-url.js';
import { seal, unseal } from '../keys/sealing.js';
import { present } from './exchange.js';
import { askEngine } from './inner-requests.js';
import type { EngineParts } from './parts.js';
import { ROUTES } from './routes.js';

interface LogoutCopy {
  sessionUid: string;
  query: string;
}

export function redirect(ctx: KoaContextWithOIDC, location: string): void {
  ctx.status = 303;
  ctx.redirect(location);
}

/** For the logout form to carry. It opens only together with that form's `xsrf`. */
export function copyLogoutRequest({ keys }: EngineParts, ctx: KoaContextWithOIDC): string {
  const { uid, state = {} } = present(ctx.oidc.session, 'session');
  const sent = { client_id: state.clientId, post_logout_redirect_uri: state.postLogoutRedirectUri, state: state.state };
  const query = new URLSearchParams();
  for (const [name, value] of Object.entries(sent)) if (typeof value === 'string') query.set(name, value);
  const copy: LogoutCopy = { sessionUid: uid, query: query.toString() };
  return seal(keys.secret('logout-copies'), String(state.secret), JSON.stringify(copy));
}

/** Sends the form that the engine waits for, and passes its answer on. */
export async function confirmLogout(ctx: KoaContextWithOIDC, xsrf: unknown): Promise<boolean> {
  const form = new URLSearchParams({ xsrf: String(xsrf), logout: 'yes' });
  const answer = await askEngine(ctx, `${ROUTES.end_session}/confirm`, form);
  const [location, cookies] = [answer.getHeader('Location'), answer.getHeader('Set-Cookie')];
  if (typeof location !== 'string') return false;
  if (Array.isArray(cookies)) ctx.set('Set-Cookie', cookies);
  redirect(ctx, location);
  return true;
}

/** With nobody signed in there is nothing to ask. The engine has checked the address by now. */
export function skipLogout(ctx: KoaContextWithOIDC): void {
  const session = present(ctx.oidc.session, 'session');
  const { postLogoutRedirectUri: uri, state } = session.state ?? {};
  const destination = new URL(typeof uri === 'string' ? uri : ctx.oidc.urlFor('end_session_success'));
  if (typeof uri === 'string' && typeof state === 'string') destination.searchParams.set('state', state);
  ctx.remove('Set-Cookie');
  redirect(ctx, destination.href);
}

/** For a form of ours that the engine refused: it was sent twice, or another tab has replaced it, or its session is over. */
export async function recoverLogout({ config, keys }: EngineParts, ctx: KoaContextWithOIDC): Promise<void> {
  const { xsrf, copy } = ctx.oidc.body ?? {};
  const opened =
    typeof xsrf === 'string' && typeof copy === 'string' && unseal(keys.secret('logout-copies'), xsrf, copy);
  if (!opened) return;
  const { sessionUid, query } = JSON.parse(opened) as LogoutCopy; // Sealed above.
  const request = `${ROUTES.end_session}?${query}`;

  // The form proves the wish to end the session that it was shown to, and no other.
  if (ctx.oidc.session?.uid === sessionUid && (await askEngine(ctx, request)).statusCode === 200) {
    const session = await ctx.oidc.provider.Session.findByUid(sessionUid);
    if (await confirmLogout(ctx, session?.state?.secret)) return;
  }
  ctx.remove('Set-Cookie');
  redirect(ctx, urlBelow(config.issuer, request));
}
