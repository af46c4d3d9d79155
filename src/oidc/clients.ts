import type { Client as EngineClient, ClientMetadata, KoaContextWithOIDC } from 'oidc-provider';
import type { Client } from '../config/model.js';
import { createAssertionCheck } from '../directory/assertions/assertions.js';
import { ClientRequest } from './client-request.js';
import { errors, newClient, Provider, supplyClients } from './engine-internals.js';
import { currentContext, exchangeOf, present } from './exchange.js';
import { GRANT_TYPES } from './grant-types.js';
import { outboundFetch } from './outbound.js';
import type { EngineParts } from './parts.js';
import { ROUTES } from './routes.js';

const AUTHENTICATING_ROUTES = [
  'token',
  'introspection',
  'revocation',
  'pushed_authorization_request',
  'device_authorization',
];

const isPublic = ({ type }: Client): boolean => type === 'spa' || type === 'native';

/** Pairs each client of the directory with the engine's view of it. */
export interface ClientPairs {
  ours(client: EngineClient | undefined): Client;
  mayCallFromOrigin(ctx: KoaContextWithOIDC, client: EngineClient): boolean;
  supplyTo(provider: Provider): void;
}

export function pairClients({ config, directory, keys, store, clock }: EngineParts): ClientPairs {
  const toEngine = new WeakMap<Client, EngineClient>();
  const fromEngine = new WeakMap<EngineClient, Client>();
  // The engine wants a secret in clear. It gets one that nobody has, and the directory checks the real one.
  const placeholder = keys.secret('client-placeholder').toString('base64url');
  const ours = (client: EngineClient | undefined): Client => present(client && fromEngine.get(client), 'client');
  const issuerOrigin = new URL(config.issuer).origin;
  const originFits = (ctx: KoaContextWithOIDC, client: EngineClient): boolean =>
    ['', issuerOrigin, ...ours(client).origins].includes(ctx.get('Origin'));

  const fetch = outboundFetch(config);
  const assertionHolds = createAssertionCheck({ config, store, clock, fetch, tokenPath: ROUTES.token });

  function authenticate(ctx: KoaContextWithOIDC, client: Client, secret: string): Promise<boolean> {
    const { address, log } = exchangeOf(ctx).visit;
    const { secrets, assertion } = ctx.req instanceof ClientRequest ? ctx.req : { secrets: [secret] };
    if (!assertion) return directory.checkSecret(client, secrets, address);
    return directory.checkProof(client, address, () => assertionHolds(client, assertion, log));
  }

  async function checkSecret(client: EngineClient, secret: string): Promise<boolean> {
    const ctx = currentContext();
    if (!(await authenticate(ctx, ours(client), secret))) return false;
    if (!originFits(ctx, client)) {
      ctx.remove('Access-Control-Allow-Origin');
      throw new errors.InvalidRequest('this origin is not among the origins of the client');
    }
    if (ctx.oidc.route === 'token') await directory.admitClient(ours(client));
    return true;
  }

  /** Counts the authentications that the engine settles without comparing a secret. */
  async function countLookup(id: string, client: Client | undefined): Promise<void> {
    const { ctx } = Provider;
    if (!ctx || !AUTHENTICATING_ROUTES.includes(ctx.oidc.route) || ctx.oidc.client) return;
    const showsSecret = Boolean(ctx.oidc.params?.client_secret) || ctx.headers.authorization !== undefined;
    if (!client || isPublic(client) === showsSecret) {
      await directory.countClientFailure(id, exchangeOf(ctx).visit.address);
    } else if (isPublic(client)) {
      if (ctx.oidc.route === 'token') await directory.admitClient(client);
    }
  }

  return {
    ours,
    // A client with a secret is judged once it has shown it. A refusal before that would tell that the client exists.
    mayCallFromOrigin: (ctx, client) =>
      originFits(ctx, client) || (client.clientAuthMethod !== 'none' && ctx.oidc.route !== 'userinfo'),
    supplyTo(provider) {
      supplyClients(provider, {
        async find(id) {
          const client = await directory.findClient(id);
          await countLookup(id, client);
          if (!client) return undefined;
          const paired = toEngine.get(client) ?? newClient(provider, metadataOf(client, placeholder));
          toEngine.set(client, paired);
          fromEngine.set(paired, client);
          return paired;
        },
        checkSecret,
      });
    },
  };
}

function metadataOf(client: Client, placeholder: string): ClientMetadata {
  return {
    client_id: client.id,
    application_type: client.type === 'native' ? 'native' : 'web',
    grant_types: client.grants.map((name) => GRANT_TYPES[name]),
    dpop_bound_access_tokens: client.requireDpop,
    require_pushed_authorization_requests: client.requirePar,
    response_types: client.grants.includes('authorization_code') ? ['code'] : [],
    redirect_uris: client.redirectUris,
    post_logout_redirect_uris: client.postLogoutRedirectUris,
    ...(client.backchannelLogoutUri && {
      backchannel_logout_uri: client.backchannelLogoutUri,
      backchannel_logout_session_required: true,
    }),
    ...(isPublic(client)
      ? { token_endpoint_auth_method: 'none' }
      : { token_endpoint_auth_method: 'client_secret_basic', client_secret: placeholder }),
  };
}
