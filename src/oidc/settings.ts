import type { Configuration, FindAccount } from 'oidc-provider';
import { ACR } from '../config/assurance.js';
import { OPENID_SCOPES } from '../config/reserved.js';
import { ALGORITHMS } from '../guard/token-kind.js';
import { epochSeconds } from '../store/clock.js';
import { IDENTITY_CLAIMS, identityClaims } from '../tokens/claims.js';
import { sessionCookie } from './account-access.js';
import { adapterFactory } from './adapter.js';
import { authorizationSettings } from './authorization.js';
import type { ClientPairs } from './clients.js';
import { deviceSettings } from './device-approval.js';
import { DEVICE_CODE_LIFETIME } from './device-requests.js';
import { exchangeOf } from './exchange.js';
import { outboundFetch } from './outbound.js';
import { logoutSettings, renderError } from './page-hooks.js';
import type { EngineParts } from './parts.js';
import { prompts } from './prompts.js';
import { pageOf } from './request-copies.js';
import { ROUTES } from './routes.js';
import { engineKeys } from './signing-keys.js';
import type { TokenIssuing } from './token-issuing.js';

const CODE_LIFETIME = 60;
/** How long a sign-in or logout page may stay open, in seconds. */
const PAGE_LIFETIME = 30 * 60;

export function engineSettings(parts: EngineParts, clients: ClientPairs, issuing: TokenIssuing): Configuration {
  const { config, keys, clock } = parts;

  return {
    ...authorizationSettings(parts, clients),
    adapter: adapterFactory(parts),
    findAccount: accountFinder(parts),
    renderError: renderError(parts),
    routes: ROUTES,
    fetch: outboundFetch(config),
    jwks: { keys: engineKeys(keys) },
    enabledJWA: {
      idTokenSigningAlgValues: ['RS256'],
      clientAuthSigningAlgValues: [...ALGORITHMS],
      dPoPSigningAlgValues: ['ES256', 'ES384', 'ES512', 'PS256', 'RS256', 'Ed25519', 'EdDSA'],
    },
    responseTypes: ['code'],
    clientAuthMethods: ['client_secret_basic', 'client_secret_post', 'private_key_jwt', 'none'],
    acceptQueryParamAccessTokens: false,
    // To the engine, API scopes are scopes like any other. Which token gets which is decided in tokens/.
    scopes: [...OPENID_SCOPES, ...[...config.apis.values()].flatMap((api) => api.scopes)],
    claims: { ...IDENTITY_CLAIMS, amr: null },
    acrValues: Object.values(ACR),
    conformIdTokenClaims: false,

    features: {
      clientCredentials: { enabled: true },
      externalSigningSupport: { enabled: true, ack: 'experimental-01' },
      rpInitiatedLogout: logoutSettings(parts),
      devInteractions: { enabled: false },
      dPoP: { enabled: true },
      deviceFlow: deviceSettings(parts),
      introspection: { enabled: true },
      revocation: { enabled: true },
      backchannelLogout: { enabled: true },
      pushedAuthorizationRequests: { enabled: true },
      resourceIndicators: { enabled: false },
    },

    pkce: { required: (_ctx, client) => clients.ours(client).requirePkce },
    clientBasedCORS: (ctx, _origin, client) => clients.mayCallFromOrigin(ctx, client),
    interactions: {
      policy: prompts(parts, clients),
      url: (_ctx, { uid }) => pageOf(parts, uid),
    },
    cookies: {
      keys: [keys.secret('cookies')],
      names: { session: 'issuant_session', interaction: 'issuant_interaction', resume: 'issuant_resume' },
      long: sessionCookie(config),
      short: { httpOnly: true, sameSite: 'lax' },
    },

    // The engine would tie a code to the session's latest grant, so that a second tab would undo the first.
    expiresWithSession: () => false,
    rotateRefreshToken(ctx) {
      issuing.decideForUser(ctx);
      return true;
    },
    ttl: {
      AuthorizationCode: CODE_LIFETIME,
      DeviceCode: DEVICE_CODE_LIFETIME,
      Interaction: PAGE_LIFETIME,
      IdToken: (_ctx, _token, client) => clients.ours(client).lifetimes.idToken,
      Session: (_ctx, { loginTs }) =>
        loginTs ? Math.max(1, loginTs + config.lifetimes.session - epochSeconds(clock)) : PAGE_LIFETIME,
    },
  };
}

function accountFinder({ directory }: EngineParts): FindAccount {
  return async (ctx, id) => {
    const exchange = exchangeOf(ctx);
    // At userinfo the token has brought its user, who may be one that `issuant token create` made up. At the token
    // endpoint the grant has.
    const isKnown = ctx.oidc.route === 'userinfo' || (ctx.oidc.route === 'token' && exchange.user?.id === id);
    const user = isKnown ? exchange.user : await directory.findActiveUser(id);
    exchange.user = user;
    return user && { accountId: user.id, claims: (_use, scope) => identityClaims(user, scope.split(' ')) };
  };
}
