import type { Adapter, AdapterFactory } from 'oidc-provider';
import { deviceCodeAdapter } from './device-approval.js';
import { accessTokenAdapter, grantAdapter, refreshTokenAdapter } from './grant-adapters.js';
import type { EngineParts } from './parts.js';
import { pushedRequestAdapter } from './pushed-requests.js';
import { codeAdapter, interactionAdapter, sessionAdapter } from './record-adapters.js';

/** The engine's storage, by model. An operation that is not listed fails, so that a new use of it cannot go unseen. */
export function adapterFactory(parts: EngineParts): AdapterFactory {
  const models: Record<string, Partial<Adapter>> = {
    Session: sessionAdapter(parts),
    Interaction: interactionAdapter(parts),
    AuthorizationCode: codeAdapter(parts),
    DeviceCode: deviceCodeAdapter(parts),
    Grant: grantAdapter(parts),
    RefreshToken: refreshTokenAdapter(parts),
    PushedAuthorizationRequest: pushedRequestAdapter(parts),
    // Asked only by introspection and revocation, which token-queries.ts answers.
    ClientCredentials: { find: () => Promise.resolve(undefined) },
    AccessToken: accessTokenAdapter(parts),
  };

  return (model) => {
    const missing = (): Promise<never> => Promise.reject(new Error(`The store has no such operation on ${model}.`));
    return {
      upsert: missing,
      find: missing,
      findByUid: missing,
      findByUserCode: missing,
      consume: missing,
      destroy: missing,
      revokeByGrantId: missing,
      ...models[model],
    };
  };
}
