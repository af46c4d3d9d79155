import type { Next } from 'koa';
import type { KoaContextWithOIDC } from 'oidc-provider';
import type { EngineParts } from './parts.js';
import { explainRefusal } from './refusal-causes.js';

/** Short, so that a validator that honours it learns of a revoked key soon. */
const METADATA_MAX_AGE = 300;

export function responseHeaders(parts: EngineParts): (ctx: KoaContextWithOIDC, next: Next) => Promise<void> {
  const { directory, pages, keys } = parts;
  const jwks = JSON.stringify({ keys: keys.published.map(({ jwk }) => jwk) });
  return async (ctx, next) => {
    const isMetadata = ctx.path.startsWith('/.well-known/');
    // Set first, since the engine adds the hash of a self-submitting form's script to a policy that is already there.
    if (!isMetadata && !ctx.path.startsWith('/oauth/')) ctx.set(pages.headers);
    await next();
    explainRefusal(ctx, parts);
    // The engine would also list the keys that it holds only for `id_token_hint`.
    if (ctx.response.type === 'application/jwk-set+json') ctx.body = jwks;
    if (ctx.response.is('html') && !ctx.res.hasHeader('Content-Security-Policy')) ctx.set(pages.headers);

    if (isMetadata) {
      ctx.set('Access-Control-Allow-Origin', '*');
      if (ctx.status === 200) ctx.set('Cache-Control', `public, max-age=${METADATA_MAX_AGE}`);
      return;
    }
    // The engine answers every origin until it knows the client, as in a preflight.
    const origin = ctx.get('Origin');
    if (!origin || !(await directory.knowsOrigin(origin))) ctx.remove('Access-Control-Allow-Origin');
  };
}
