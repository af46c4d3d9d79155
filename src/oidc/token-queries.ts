import type { KoaContextWithOIDC, Provider } from 'oidc-provider';
import type { Client } from '../config/model.js';
import type { Audit } from '../store/audit.js';
import { introspect } from '../tokens/introspection.js';
import type { ClientPairs } from './clients.js';
import { errors } from './engine-internals.js';
import { exchangeOf } from './exchange.js';
import type { EngineParts } from './parts.js';
import { revokeReplayed } from './revocation.js';

/** False if the token is another client's. One that is unknown or expired needs no revoking (RFC 7009 §2.2). */
async function revoke(parts: EngineParts, audit: Audit, caller: Client, token: string): Promise<boolean> {
  const grant = (await parts.refreshTokens.find(token))?.grant;
  const claims = grant ? undefined : await parts.accessTokens.read(token);
  if ((grant?.clientId ?? claims?.client_id ?? caller.id) !== caller.id) return false;

  if (grant) await revokeReplayed(parts, audit, grant.id, 'asked_by_client');
  if (claims && (await parts.tokenStatus.revoke(claims))) {
    const user = claims.sub === caller.id ? undefined : claims.sub;
    audit({ event: 'revocation', reason: 'asked_by_client', client: caller.id, user, tokenId: claims.jti });
  }
  return true;
}

/**
 * Introspection and revocation. The engine authenticates the client and checks the parameters. Then it refuses a JWT
 * and, as its adapter shows it no other token on these routes, finds nothing: in both cases the answer is ours to give.
 */
export function answerTokenQueries(provider: Provider, parts: EngineParts, clients: ClientPairs): void {
  function noteRefusal(ctx: KoaContextWithOIDC, error: errors.OIDCProviderError): void {
    if (error instanceof errors.UnsupportedTokenType) ctx.status = 200;
    else exchangeOf(ctx).visit.refusal = { error: error.error, detail: error.error_detail };
  }
  provider.on('introspection.error', noteRefusal);
  provider.on('revocation.error', noteRefusal);

  provider.use(async (ctx: KoaContextWithOIDC, next) => {
    await next();
    const route = ctx.method === 'POST' && ctx.status === 200 ? ctx.oidc.route : undefined;
    if (route !== 'introspection' && route !== 'revocation') return;
    const caller = clients.ours(ctx.oidc.client);
    const token = String(ctx.oidc.params?.token);
    const { visit } = exchangeOf(ctx);

    if (route === 'introspection') {
      ctx.body = await introspect(parts, caller, token);
    } else if (await revoke(parts, visit.audit, caller, token)) {
      ctx.body = '';
      // oidc-client-ts refuses an answer of any type but JSON, even an empty one.
      ctx.remove('Content-Type');
    } else {
      // RFC 7009 §2.1.
      visit.refusal = { error: 'unauthorized_client' };
      ctx.status = 400;
      ctx.body = { ...visit.refusal, error_description: 'this token was issued to another client' };
    }
  });
}
