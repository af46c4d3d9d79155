// The device's side of RFC 8628. The engine authenticates the client and checks its request.
import type { KoaContextWithOIDC, Provider, TokenEndpointGrantContext } from 'oidc-provider';
import { urlBelow } from '../config/issuer-url.js';
import type { Entry } from '../store/store.js';
import { userAccess } from '../tokens/user-access.js';
import { askOf, decided } from './ask.js';
import { ASK_PARAM } from './authorization.js';
import type { ClientPairs } from './clients.js';
import { DEVICE_CODE_LIFETIME, deviceRequestsIn, POLL_INTERVAL, type DeviceRequest } from './device-requests.js';
import { errors, provenKey } from './engine-internals.js';
import { exchangeOf } from './exchange.js';
import { GRANT_TYPES } from './grant-types.js';
import type { EngineParts } from './parts.js';
import { ROUTES } from './routes.js';
import { answerSignIn } from './sign-in-answer.js';

/** A second less than the interval, since a network does not keep requests evenly apart. */
const POLL_WINDOW_MS = (POLL_INTERVAL - 1) * 1000;
/** Hints are dropped, since they would be stored in clear. */
const KEPT_PARAMETERS = ['client_id', 'scope', 'nonce', 'acr_values', ASK_PARAM];
const USED = 'the device code was used before. Start again';

const refusal = (error: string, description: string): Error => new errors.CustomOIDCProviderError(error, description);

export function addDeviceGrant(provider: Provider, parts: EngineParts, clients: ClientPairs): void {
  const { config, limits, directory, grants, accessTokens, refreshTokens, clock } = parts;
  const requests = deviceRequestsIn(parts);
  const page = urlBelow(config.issuer, ROUTES.code_verification);

  async function giveCodes(ctx: KoaContextWithOIDC): Promise<void> {
    const { address, audit } = exchangeOf(ctx).visit;
    const clientId = clients.ours(ctx.oidc.client).id;
    const params = Object.fromEntries(KEPT_PARAMETERS.map((name) => [name, ctx.oidc.params?.[name]]));
    // The engine turns `max_age=0` into a prompt, and drops prompts in this flow.
    if (ctx.oidc.body?.max_age) params.max_age = ctx.oidc.body.max_age;
    const { deviceCode, userCode } = await requests.open({ clientId, params }, address);
    audit({ event: 'device', result: 'requested', client: clientId });
    ctx.body = {
      device_code: deviceCode,
      user_code: userCode,
      verification_uri: page,
      verification_uri_complete: `${page}?user_code=${userCode}`,
      expires_in: DEVICE_CODE_LIFETIME,
      interval: POLL_INTERVAL,
    };
  }

  /** RFC 8628 §3.5 */
  async function approvedRequest({ oidc }: TokenEndpointGrantContext): Promise<Entry<DeviceRequest>> {
    const code = oidc.params.device_code;
    if (typeof code !== 'string') throw new errors.InvalidRequest('device_code is missing');
    const found = await requests.byDeviceCode(code);
    if (found?.value.clientId !== oidc.client.clientId) {
      throw refusal('invalid_grant', 'the device code is unknown, or was issued to another client');
    }
    const { state, endsAt } = found.value;
    if (state === 'redeemed') throw refusal('invalid_grant', USED);
    if (state === 'denied') throw refusal('access_denied', 'this device was not allowed to use the account');
    if (clock() >= endsAt) throw refusal('expired_token', 'the device code has expired. Start again');
    if (state === 'approved') return found;
    const { count } = await limits.tallies.add(`device-polls:${found.id}`, POLL_WINDOW_MS);
    if (count > 1) throw refusal('slow_down', 'wait 5 seconds longer between requests');
    throw refusal('authorization_pending', 'the user has not answered yet');
  }

  async function redeem(ctx: TokenEndpointGrantContext): Promise<void> {
    const jkt = await provenKey(ctx);
    const client = clients.ours(ctx.oidc.client);
    const request = await approvedRequest(ctx);
    const grant = (await grants.get(request.value.grantId ?? ''))?.value;
    const user = grant && (await directory.findSignedInUser(grant.userId, grant.stamp));
    exchangeOf(ctx).grant = grant;
    if (!grant || !user) throw refusal('invalid_grant', 'the sign-in has ended. Start again');

    // Decided before the code is used up, so that the client can correct its request.
    const access = {
      ...decided(() => userAccess(config, { client, user, grant }, { ...askOf(ctx), scopes: [] })),
      jkt,
    };
    if (!(await requests.redeem(request))) throw refusal('invalid_grant', USED);

    const token = await accessTokens.mint(access);
    const refreshToken = grant.scopes.includes('offline_access')
      ? await refreshTokens.start(grant.id, client, jkt)
      : undefined;
    await answerSignIn(ctx, { grant, user, access, token, refreshToken, nonce: request.value.params.nonce });
  }

  provider.registerGrantType(GRANT_TYPES.device_code, redeem, ['device_code']);
  provider.use(async (ctx: KoaContextWithOIDC, next) => {
    await next();
    if (ctx.status === 200 && Object.hasOwn(ctx, 'oidc') && ctx.oidc.route === 'device_authorization') {
      await giveCodes(ctx);
    }
  });
}
