import { decodeJwt } from 'jose';
import type { KoaContextWithOIDC, Provider } from 'oidc-provider';
import { GRANT_LABELS, type TokenEvent } from '../store/audit.js';
import type { Access } from '../tokens/access.js';
import { ClientRequest } from './client-request.js';
import { exchangeOf } from './exchange.js';
import { GRANT_TYPES } from './grant-types.js';

export function issuedEvent(grant: TokenEvent['grant'], access: Access, tokenId: string): TokenEvent {
  const { client, user, api, scopes, grantId } = access;
  const scope = scopes.join(' ');
  return {
    event: 'token',
    result: 'issued',
    grant,
    client: client.id,
    user: user?.id,
    api: api?.name,
    scope,
    tokenId,
    grantId,
    dpop: access.jkt === undefined ? undefined : true,
  };
}

/** For a client that has authenticated, so its assertion has been verified. */
function credentialOf({ req }: KoaContextWithOIDC, clientId: string): Pick<TokenEvent, 'credential' | 'workload'> {
  if (!(req instanceof ClientRequest) || !req.assertion) return {};
  const { iss: issuer, sub: subject } = decodeJwt(req.assertion);
  return issuer === clientId
    ? { credential: 'private_key_jwt' }
    : { credential: 'workload', workload: { issuer, subject } };
}

function tokenEvent(ctx: KoaContextWithOIDC): TokenEvent {
  const { access, tokenId, failure, grant: signIn } = exchangeOf(ctx);
  const grant =
    GRANT_LABELS.find((label) => label !== 'unknown' && GRANT_TYPES[label] === ctx.oidc.params?.grant_type) ??
    'unknown';
  if (access && tokenId && failure === undefined && ctx.status === 200) {
    return { ...issuedEvent(grant, access, tokenId), ...credentialOf(ctx, access.client.id) };
  }
  // The engine has a client only if the id that was sent exists.
  const client = ctx.oidc.client?.clientId;
  return { event: 'token', result: 'refused', grant, client, user: signIn?.userId, grantId: signIn?.id };
}

/** Turns what the engine did into audit events. */
export function reportEvents(provider: Provider): void {
  provider.use(async (ctx: KoaContextWithOIDC, next) => {
    await next();
    // A path that the engine does not know gets no `oidc`.
    if (ctx.method === 'POST' && Object.hasOwn(ctx, 'oidc') && ctx.oidc.route === 'token') {
      exchangeOf(ctx).visit.audit(tokenEvent(ctx));
    }
  });

  provider.on('end_session.success', (ctx) => {
    const user = ctx.oidc.session?.accountId;
    if (!user || !ctx.oidc.params?.logout) return;
    exchangeOf(ctx).visit.audit({ event: 'revocation', reason: 'signed_out', client: ctx.oidc.client?.clientId, user });
  });
}
