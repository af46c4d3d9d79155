import type { Client, Config } from '../config/model.js';
import type { Access, Ask } from './access.js';
import { apiOfScopes, apisOf, namedApis, refuseScopesOutside, scopesOn, theOnly } from './api-choice.js';
import { listed, Refusal } from './refusal.js';

/** What a client gets for itself, by client credentials. */
export function machineAccess(config: Config, client: Client, ask: Ask): Access {
  const choices = apisOf(config, client);
  const named = namedApis(config, ask.targets, choices);
  refuseScopesOutside(client, ask.scopes);

  const api = named.length > 0 ? theOnly(named) : apiOfScopes(choices, ask.scopes, 'invalid_scope');
  const foreign = ask.scopes.filter((scope) => !api.scopes.includes(scope));
  if (foreign.length > 0) {
    throw new Refusal('invalid_scope', `the API ${listed([api.name])} has no scope ${listed(foreign)}`);
  }
  return { client, api, scopes: ask.scopes.length > 0 ? ask.scopes : scopesOn(api, client) };
}
