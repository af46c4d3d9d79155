import type { Client, User } from '../config/model.js';
import type { Directory } from '../directory/directory.js';
import type { Grant, Grants } from '../directory/grants.js';
import { collection } from '../store/collection.js';
import type { Store } from '../store/store.js';
import type { AccessTokenClaims, AccessTokens } from './access-tokens.js';

export interface ActiveToken {
  claims: AccessTokenClaims;
  client: Client;
  user?: User;
  grant?: Grant;
}

/** What only the issuer can know about an access token. Nothing is stored for a token until it is revoked. */
export interface TokenStatus {
  /** Undefined unless the token is ours and unexpired, and it, its sign-in, its user and its client all still count. */
  active(token: string): Promise<ActiveToken | undefined>;
  /** False if it was revoked already. */
  revoke(claims: Pick<AccessTokenClaims, 'jti' | 'exp'>): Promise<boolean>;
}

interface Parts {
  store: Store;
  directory: Directory;
  grants: Grants;
  accessTokens: AccessTokens;
}

/** Covers a node whose clock is behind. */
const REVOCATION_SLACK_SECONDS = 300;

export function createTokenStatus({ store, directory, grants, accessTokens }: Parts): TokenStatus {
  const revoked = collection<true>(store, 'revoked-token');
  return {
    async active(token) {
      const claims = await accessTokens.read(token);
      if (!claims) return undefined;
      const [client, revocation, signIn] = await Promise.all([
        directory.findClient(claims.client_id),
        revoked.get(claims.jti),
        claims.grant_id === undefined ? undefined : grants.get(claims.grant_id),
      ]);
      if (!client || revocation) return undefined;
      if (claims.grant_id === undefined) return claims.sub === client.id ? { claims, client } : undefined;
      const grant = signIn?.value;
      const user = grant && (await directory.findSignedInUser(grant.userId, grant.stamp));
      return user && { claims, client, user, grant };
    },

    revoke: ({ jti, exp }) => revoked.create(jti, true, { expiresAt: (exp + REVOCATION_SLACK_SECONDS) * 1000 }),
  };
}
