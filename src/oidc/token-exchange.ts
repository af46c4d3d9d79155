import type { TokenEndpointGrantContext, Provider } from 'oidc-provider';
import { exchangedAccess } from '../tokens/exchanged-access.js';
import { askOf, decided } from './ask.js';
import type { ClientPairs } from './clients.js';
import { errors, provenKey } from './engine-internals.js';
import { exchangeOf } from './exchange.js';
import { GRANT_TYPES } from './grant-types.js';
import type { EngineParts } from './parts.js';

const ACCESS_TOKEN = 'urn:ietf:params:oauth:token-type:access_token';
/** Our access tokens are JWTs, so either name fits them (RFC 8693 §3). */
const TOKEN_TYPES: unknown[] = [ACCESS_TOKEN, 'urn:ietf:params:oauth:token-type:jwt'];
const PARAMETERS = ['subject_token', 'subject_token_type', 'requested_token_type', 'actor_token', 'scope'];

function subjectTokenOf(params: Record<string, unknown> = {}): string {
  const { subject_token: token, subject_token_type: type, requested_token_type: wanted = ACCESS_TOKEN } = params;
  if (typeof token !== 'string') throw new errors.InvalidRequest('subject_token is missing');
  if (!TOKEN_TYPES.includes(type)) throw new errors.InvalidRequest(`subject_token_type must be ${ACCESS_TOKEN}`);
  if (!TOKEN_TYPES.includes(wanted)) throw new errors.InvalidRequest(`requested_token_type must be ${ACCESS_TOKEN}`);
  if (params.actor_token) throw new errors.InvalidRequest('actor_token is not taken: the actor is the client');
  return token;
}

export function addTokenExchange(provider: Provider, parts: EngineParts, clients: ClientPairs): void {
  const { config, tokenStatus, accessTokens } = parts;

  async function handle(ctx: TokenEndpointGrantContext): Promise<void> {
    const subject = await tokenStatus.live(subjectTokenOf(ctx.oidc.params));
    const decision = decided(() => exchangedAccess(config, clients.ours(ctx.oidc.client), subject, askOf(ctx)));
    const access = { ...decision, jkt: await provenKey(ctx) };
    const token = await accessTokens.mint(access);
    Object.assign(exchangeOf(ctx), { access, tokenId: token.id });
    ctx.body = {
      access_token: token.value,
      issued_token_type: ctx.oidc.params.requested_token_type ?? ACCESS_TOKEN,
      token_type: access.jkt ? 'DPoP' : 'Bearer',
      expires_in: token.expiresIn,
      scope: access.scopes.join(' '),
    };
  }
  provider.registerGrantType(GRANT_TYPES.token_exchange, handle, PARAMETERS);
}
