import { lacksMfa } from '../config/assurance.js';
import type { Client, Config } from '../config/model.js';
import type { Directory } from '../directory/directory.js';
import { scopesOf, type AccessTokenClaims } from './access-tokens.js';
import { findApi } from './api-choice.js';
import { authenticationClaims } from './claims.js';
import type { RefreshTokens } from './refresh-tokens.js';
import type { TokenStatus } from './token-status.js';

interface Parts {
  config: Config;
  directory: Directory;
  tokenStatus: TokenStatus;
  refreshTokens: RefreshTokens;
}

// RFC 7662 §2.2: a token that the caller may not ask about looks like any inactive one.
const INACTIVE = { active: false };

/** Anyone can claim the id of a public client, so only a client with credentials reads the tokens of others. */
function mayRead(config: Config, caller: Client, { client_id: owner, aud = [] }: AccessTokenClaims): boolean {
  if (caller.id === owner) return true;
  const isListed = [aud].flat().some((audience) => findApi(config, audience)?.introspectors.includes(caller.id));
  return isListed && (caller.type === 'machine' || caller.type === 'web');
}

/** The answer of RFC 7662 §2.2, for an access token or a refresh token. */
export async function introspect(parts: Parts, caller: Client, token: string): Promise<Record<string, unknown>> {
  const { config, directory, tokenStatus, refreshTokens } = parts;
  const refresh = await refreshTokens.find(token);
  if (refresh) {
    const { grant, family, standing } = refresh;
    // No API is told that a refresh token is active, so that none mistakes it for an access token.
    if (grant.clientId !== caller.id || standing !== 'current') return INACTIVE;
    const user = await directory.findSignedInUser(grant.userId, grant.stamp);
    if (!user || lacksMfa(config, user, caller, grant.amr)) return INACTIVE;
    const about = { iss: config.issuer, sub: user.id, username: user.username, client_id: caller.id };
    const exp = Math.floor(family.expiresAt / 1000);
    return { active: true, ...about, ...authenticationClaims(grant), scope: grant.scopes.join(' '), exp };
  }

  const found = await tokenStatus.active(token);
  if (!found || !mayRead(config, caller, found.claims)) return INACTIVE;
  const { claims, user } = found;
  // RFC 9449 §6.2
  const type = claims.cnf ? 'DPoP' : 'Bearer';
  return { ...claims, active: true, token_type: type, scope: scopesOf(claims).join(' '), username: user?.username };
}
