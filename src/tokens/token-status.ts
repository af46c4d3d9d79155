import { lacksMfa } from '../config/assurance.js';
import type { Client, Config, User } from '../config/model.js';
import { TRY_IT_CLIENT_ID } from '../config/reserved.js';
import type { Directory } from '../directory/directory.js';
import type { Grant, Grants } from '../directory/grants.js';
import type { ProofLedger } from '../guard/possession.js';
import { collection } from '../store/collection.js';
import type { Store } from '../store/store.js';
import { wasIssuedTo, type AccessTokenClaims, type AccessTokens } from './access-tokens.js';
import type { Authentication } from './access.js';
import { findApi } from './api-choice.js';
import { developmentTokensIn } from './development-tokens.js';
import { proofLedger } from './proof-ledger.js';

export interface ActiveToken {
  claims: AccessTokenClaims;
  client: Client;
  user?: User;
  /** Absent for a machine's token, and for one that was made to order. */
  grant?: Grant;
}

export interface LiveToken extends ActiveToken {
  /** A second factor is now required of its user, and its sign-in had none. Such a token is not active. */
  lacksMfa: boolean;
}

/** What only the issuer can know about an access token. Nothing is stored for a client's token until it is revoked. */
export interface TokenStatus {
  /** Undefined unless the token is ours and unexpired, and it, its sign-in, its user and its client all still count. */
  active(token: string): Promise<ActiveToken | undefined>;
  /** Like `active`, and also a token whose only fault is `lacksMfa`, for those who name that cause. */
  live(token: string): Promise<LiveToken | undefined>;
  /** The DPoP proofs that have been used. `requestId` lets a proxy ask again about one request. */
  proofs(requestId?: string): ProofLedger;
  /** False if it was revoked already. */
  revoke(claims: Pick<AccessTokenClaims, 'jti' | 'exp'>): Promise<boolean>;
}

interface Parts {
  config: Config;
  store: Store;
  directory: Directory;
  grants: Grants;
  accessTokens: AccessTokens;
}

/** Covers a node whose clock is behind. */
const REVOCATION_SLACK_SECONDS = 300;

/** From the grant where there is one, which also covers a token that has no such claims. */
export function authenticationOf({ grant, claims }: ActiveToken): Authentication {
  return grant ?? { amr: claims.amr, authTime: claims.auth_time };
}

const textOf = (claim: unknown): string | undefined => (typeof claim === 'string' ? claim : undefined);

/** The user that a token made to order describes, who need not be declared. */
function describedUser(claims: AccessTokenClaims, declared: User | undefined, roleClaim: string): User {
  const email = textOf(claims.email);
  return {
    id: claims.sub,
    username: textOf(claims.preferred_username) ?? claims.sub,
    name: textOf(claims.name) ?? declared?.name,
    email: email ?? declared?.email,
    emailVerified: claims.email_verified === true || (email === undefined && declared?.emailVerified === true),
    roles: [claims[roleClaim]].flat().flatMap((role) => textOf(role) ?? []),
    claims: declared?.claims ?? {},
    disabled: false,
  };
}

export function createTokenStatus({ config, store, directory, grants, accessTokens }: Parts): TokenStatus {
  const revoked = collection<true>(store, 'revoked-token');
  const developmentTokens = developmentTokensIn(store);

  async function madeToOrder(claims: AccessTokenClaims, client: Client): Promise<ActiveToken | undefined> {
    const declared = config.users.get(claims.sub);
    if (!config.development || declared?.disabled || !(await developmentTokens.has(claims.jti))) return undefined;
    const [api] = [claims.aud ?? []].flat().flatMap((audience) => findApi(config, audience) ?? []);
    return { claims, client, user: describedUser(claims, declared, api?.roleClaim ?? 'roles') };
  }

  async function find(token: string): Promise<(ActiveToken & { signedInTo?: Client }) | undefined> {
    const claims = await accessTokens.read(token);
    if (!claims) return undefined;
    const [client, revocation, signIn] = await Promise.all([
      directory.findClient(claims.client_id),
      revoked.get(claims.jti),
      claims.grant_id === undefined ? undefined : grants.get(claims.grant_id),
    ]);
    if (!client || revocation || !wasIssuedTo(client, claims)) return undefined;
    // The try-it client gets no token for itself, so one of its tokens without a sign-in was made to order.
    if (claims.grant_id === undefined && client.id === TRY_IT_CLIENT_ID) return madeToOrder(claims, client);
    // Exchanged for one that was made to order.
    if (claims.grant_id === undefined && claims.act && config.development) {
      return { claims, client, user: describedUser(claims, config.users.get(claims.sub), 'roles') };
    }
    if (claims.grant_id === undefined) return claims.sub === client.id ? { claims, client } : undefined;
    const grant = signIn?.value;
    if (!grant) return undefined;
    // An exchanged token also ends with the client that the user signed in to.
    const signedInTo = grant.clientId === client.id ? client : await directory.findClient(grant.clientId);
    const user = signedInTo && (await directory.findSignedInUser(grant.userId, grant.stamp));
    return user && { claims, client, user, grant, signedInTo };
  }

  async function live(token: string): Promise<LiveToken | undefined> {
    const found = await find(token);
    if (!found) return undefined;
    const { user, client, signedInTo } = found;
    const { amr } = authenticationOf(found);
    const lacks = user !== undefined && [client, signedInTo].some((one) => lacksMfa(config, user, one, amr));
    return Object.assign(found, { lacksMfa: lacks });
  }

  return {
    live,

    async active(token) {
      const found = await live(token);
      return found?.lacksMfa ? undefined : found;
    },

    proofs: (requestId) => proofLedger(store, accessTokens.clock, requestId),

    revoke: ({ jti, exp }) => revoked.create(jti, true, { expiresAt: (exp + REVOCATION_SLACK_SECONDS) * 1000 }),
  };
}
