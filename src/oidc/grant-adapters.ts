// The engine's grants, refresh tokens and access tokens, as views of our own grant records and JWTs.
import type { Adapter, AdapterPayload } from 'oidc-provider';
import { acrOf, BY_PASSWORD } from '../config/assurance.js';
import type { Grant } from '../directory/grants.js';
import { scopesOf } from '../tokens/access-tokens.js';
import { currentContext, exchangeOf } from './exchange.js';
import type { EngineParts } from './parts.js';
import { revokeReplayed } from './revocation.js';

type Operations = Partial<Adapter>;

// The grant record is all there is to delete, and the engine deletes that too.
const goesWithTheGrant = (): Promise<void> => Promise.resolve();

// Userinfo wants a grant behind every token. One that was made to order stands in for its own.
const STAND_IN = 'made-to-order:';

export function grantPayload({
  id,
  userId,
  clientId,
  scopes,
}: Pick<Grant, 'id' | 'userId' | 'clientId' | 'scopes'>): AdapterPayload {
  return { jti: id, accountId: userId, clientId, openid: { scope: scopes.join(' ') } };
}

export function grantAdapter(parts: EngineParts): Operations {
  const { grants, directory } = parts;
  return {
    async find(id) {
      const ctx = currentContext();
      const token = ctx.oidc.route === 'userinfo' && id.startsWith(STAND_IN) ? ctx.oidc.accessToken : undefined;
      if (token?.clientId) {
        return grantPayload({ id, userId: token.accountId, clientId: token.clientId, scopes: [...token.scopes] });
      }
      const exchange = exchangeOf(ctx);
      const grant = exchange.grant?.id === id ? exchange.grant : (await grants.get(id))?.value;
      const user = grant && (await directory.findSignedInUser(grant.userId, grant.stamp));
      Object.assign(exchange, { grant, user });
      return grant && user && grantPayload(grant);
    },
    destroy(id) {
      const ctx = currentContext();
      // A sign-out is one event, however many grants go with it. At the token endpoint, only a replay revokes.
      if (ctx.oidc.route !== 'token') return grants.delete(id);
      const { visit, refreshToken } = exchangeOf(ctx);
      return revokeReplayed(parts, visit.audit, id, refreshToken ? 'refresh_replayed' : 'code_replayed');
    },
  };
}

export function refreshTokenAdapter({ refreshTokens }: EngineParts): Operations {
  return {
    async find(token) {
      if (currentContext().oidc.route !== 'token') return undefined;
      const presented = await refreshTokens.find(token);
      if (!presented) return undefined;
      const { grant, family, standing, jkt } = presented;
      Object.assign(exchangeOf(currentContext()), { refreshToken: presented, grant });
      return {
        jti: token,
        grantId: grant.id,
        accountId: grant.userId,
        clientId: grant.clientId,
        scope: [...grant.scopes, ...(grant.leftOut ?? [])].join(' '),
        sid: grant.sid,
        authTime: grant.authTime,
        amr: [...(grant.amr ?? BY_PASSWORD)],
        acr: acrOf(grant.amr),
        exp: Math.ceil(family.expiresAt / 1000),
        // The engine compares keys before it looks at `consumed`, so a caller without the key revokes nothing.
        jkt,
        consumed: standing === 'replayed',
      };
    },
    // Using a token up and making its successor are one atomic step, taken in token-issuing.ts.
    consume: () => Promise.resolve(),
    destroy: goesWithTheGrant,
    revokeByGrantId: goesWithTheGrant,
  };
}

export function accessTokenAdapter({ tokenStatus }: EngineParts): Operations {
  return {
    async find(token) {
      const { claims, grant, user } = (await tokenStatus.active(token)) ?? {};
      if (!claims) return undefined;
      Object.assign(exchangeOf(currentContext()), { grant, user });
      // With no `aud`, since userinfo refuses a token that has one.
      const { jti, iat, exp, sub: accountId, client_id: clientId } = claims;
      const grantId = claims.grant_id ?? (user && `${STAND_IN}${jti}`);
      return { jti, iat, exp, accountId, clientId, grantId, jkt: claims.cnf?.jkt, scope: scopesOf(claims).join(' ') };
    },
    revokeByGrantId: goesWithTheGrant,
  };
}
