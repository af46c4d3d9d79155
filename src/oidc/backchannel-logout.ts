import { decodeProtectedHeader } from 'jose';
import type { Provider } from 'oidc-provider';
import { errors } from './engine-internals.js';
import { exchangeOf } from './exchange.js';

/** A host with several addresses fails with one error for each, and no message of its own. */
function reasonOf(error: Error & { errors?: Error[] }): string {
  return error.errors?.map(reasonOf).join('; ') ?? error.message;
}

function logDeliveries(provider: Provider): void {
  provider.on('backchannel.success', (ctx, { clientId: client }, user) => {
    exchangeOf(ctx).visit.log.info({ client, user }, 'back-channel logout delivered');
  });
  provider.on('backchannel.error', (ctx, error, { clientId: client, backchannelLogoutUri = '' }, user) => {
    // The engine's message quotes the URL, whose query may hold a key.
    const reason = reasonOf(error).replace(backchannelLogoutUri, new URL(backchannelLogoutUri).host);
    exchangeOf(ctx).visit.log.warn({ client, user, reason }, 'back-channel logout failed');
  });
}

/** The engine takes any token of ours with the client as its audience for an `id_token_hint` (RFC 8725 §3.12). */
function acceptOnlyIdTokensAsHints({ IdToken }: Provider): void {
  const validate = IdToken.validate.bind(IdToken);
  IdToken.validate = async (token, client) => {
    const validated = await validate(token, client);
    const { typ = 'JWT' } = decodeProtectedHeader(token);
    if (typ !== 'JWT') throw new errors.InvalidRequest('id_token_hint is not an ID token');
    return validated;
  };
}

/** The engine sends the logout tokens. This logs what became of each, and keeps them from serving as anything else. */
export function superviseBackchannelLogout(provider: Provider): void {
  logDeliveries(provider);
  acceptOnlyIdTokensAsHints(provider);
}
