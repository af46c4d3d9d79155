import type { Client as EngineClient, ClientMetadata, Provider } from 'oidc-provider';
import type { Client } from '../config/model.js';
import { newClient, supplyClients } from './engine-internals.js';
import { present } from './exchange.js';
import type { EngineParts } from './parts.js';

/** Pairs each client of the directory with the engine's view of it. */
export interface ClientPairs {
  ours(client: EngineClient | undefined): Client;
  supplyTo(provider: Provider): void;
}

export function pairClients({ directory, keys }: EngineParts): ClientPairs {
  const toEngine = new WeakMap<Client, EngineClient>();
  const fromEngine = new WeakMap<EngineClient, Client>();
  // The engine wants a secret in clear. It gets one that nobody has, and the directory checks the real one.
  const placeholder = keys.secret('client-placeholder').toString('base64url');
  const ours = (client: EngineClient | undefined): Client => present(client && fromEngine.get(client), 'client');

  return {
    ours,
    supplyTo(provider) {
      supplyClients(provider, {
        async find(id) {
          const client = await directory.findClient(id);
          if (!client) return undefined;
          const paired = toEngine.get(client) ?? newClient(provider, metadataOf(client, placeholder));
          toEngine.set(client, paired);
          fromEngine.set(paired, client);
          return paired;
        },
        checkSecret: (client, secret) => directory.checkSecret(ours(client), secret),
      });
    },
  };
}

function metadataOf(client: Client, placeholder: string): ClientMetadata {
  const isPublic = client.type === 'spa' || client.type === 'native';
  return {
    client_id: client.id,
    application_type: client.type === 'native' ? 'native' : 'web',
    grant_types: client.grants,
    response_types: client.grants.includes('authorization_code') ? ['code'] : [],
    redirect_uris: client.redirectUris,
    post_logout_redirect_uris: client.postLogoutRedirectUris,
    ...(isPublic
      ? { token_endpoint_auth_method: 'none' }
      : { token_endpoint_auth_method: 'client_secret_basic', client_secret: placeholder }),
  };
}
