import type { KoaContextWithOIDC } from 'oidc-provider';
import type { User } from '../config/model.js';
import type { Grant } from '../directory/grants.js';
import type { MintedToken } from '../tokens/access-tokens.js';
import type { Access } from '../tokens/access.js';
import { authenticationClaims, identityClaims } from '../tokens/claims.js';
import { exchangeOf } from './exchange.js';

interface SignIn {
  /** It must be in the store already. */
  grant: Grant;
  user: User;
  access: Access;
  token: MintedToken;
  refreshToken?: string;
  nonce?: unknown;
}

/** The token response of a sign-in by one of our own grants, with an ID token if its scopes ask for one. */
export async function answerSignIn(
  ctx: KoaContextWithOIDC,
  { grant, user, access, token, refreshToken, nonce }: SignIn,
): Promise<void> {
  Object.assign(exchangeOf(ctx), { grant, access, tokenId: token.id });
  const identity = { ...identityClaims(user, grant.scopes), ...authenticationClaims(grant), sid: grant.sid, nonce };
  ctx.body = {
    access_token: token.value,
    token_type: access.jkt ? 'DPoP' : 'Bearer',
    expires_in: token.expiresIn,
    scope: access.scopes.join(' '),
    refresh_token: refreshToken,
    id_token: grant.scopes.includes('openid')
      ? await new ctx.oidc.provider.IdToken(identity, { ctx }).issue({ use: 'idtoken' })
      : undefined,
  };
}
