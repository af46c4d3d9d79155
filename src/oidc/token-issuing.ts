import { calculateJwkThumbprint, decodeProtectedHeader } from 'jose';
import type { AccessToken, ClientCredentials, KoaContextWithOIDC, Provider } from 'oidc-provider';
import type { Access } from '../tokens/access.js';
import { machineAccess } from '../tokens/machine-access.js';
import { userAccess } from '../tokens/user-access.js';
import { askOf, decided } from './ask.js';
import type { ClientPairs } from './clients.js';
import { describeToken, errors, supplyTokens } from './engine-internals.js';
import { currentContext, exchangeOf, present } from './exchange.js';
import { acceptInternalProofs } from './internal-urls.js';
import type { EngineParts } from './parts.js';
import { revokeReplayed } from './revocation.js';

/** Lets tokens/ decide and make every token that the engine's grants hand out. */
export interface TokenIssuing {
  /** Refuses before the code or refresh token is used up, so that the client can correct its request. */
  decideForUser(ctx: KoaContextWithOIDC): void;
  supplyTo(provider: Provider): void;
}

/** Only for after the engine has verified the proof. A refresh saves its successor before its access token is seen. */
async function verifiedKeyOf(ctx: KoaContextWithOIDC): Promise<string | undefined> {
  const proof = ctx.get('DPoP');
  return proof ? calculateJwkThumbprint(present(decodeProtectedHeader(proof).jwk, 'proof key')) : undefined;
}

export function tokenIssuing(parts: EngineParts, clients: ClientPairs): TokenIssuing {
  const { config, accessTokens, refreshTokens } = parts;

  function decideForUser(ctx: KoaContextWithOIDC): void {
    const exchange = exchangeOf(ctx);
    const grant = present(exchange.grant, 'grant');
    const user = present(exchange.user, 'user');
    const client = clients.ours(ctx.oidc.client);
    // A code is redeemed whole: `scope` is a parameter of the refresh grant only (RFC 6749 §4.1.3).
    const ask = exchange.refreshToken ? askOf(ctx) : { ...askOf(ctx), scopes: [] };
    exchange.access = decided(() => userAccess(config, { client, user, grant }, ask));
  }

  async function mint(token: AccessToken | ClientCredentials, decision: Access): Promise<string> {
    const access = { ...decision, jkt: token.jkt };
    const { value, id, expiresIn } = await accessTokens.mint(access);
    Object.assign(exchangeOf(currentContext()), { access, tokenId: id });
    describeToken(token, access.scopes.join(' '), expiresIn);
    return value;
  }

  async function nextRefreshToken(ctx: KoaContextWithOIDC): Promise<string> {
    const { refreshToken: presented, grant, visit } = exchangeOf(ctx);
    const grantId = present(grant, 'grant').id;
    const client = clients.ours(ctx.oidc.client);
    const jkt = await verifiedKeyOf(ctx);
    if (!presented) return refreshTokens.start(grantId, client, jkt);

    const successor = await refreshTokens.rotate(presented, client, jkt);
    if (!successor) {
      await revokeReplayed(parts, visit.audit, grantId, 'refresh_replayed');
      throw new errors.InvalidGrant('refresh token already used');
    }
    ctx.res.once('finish', () => {
      if (ctx.res.statusCode !== 200) return;
      successor.delivered().catch((error: unknown) => {
        visit.log.warn({ err: error }, 'the grace window of a refresh token could not be shortened');
      });
    });
    return successor.value;
  }

  return {
    decideForUser,
    supplyTo(provider) {
      acceptInternalProofs(provider, config);
      supplyTokens(provider, {
        beforeRedeeming: () => {
          decideForUser(currentContext());
        },
        userToken: (token) => mint(token, present(exchangeOf(currentContext()).access, 'decision')),
        refreshToken: () => nextRefreshToken(currentContext()),
        machineToken(token) {
          const ctx = currentContext();
          return mint(
            token,
            decided(() => machineAccess(config, clients.ours(ctx.oidc.client), askOf(ctx))),
          );
        },
      });
    },
  };
}
