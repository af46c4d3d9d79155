import type { Api, Client, Config } from '../config/model.js';
import { listed, Refusal } from './refusal.js';

export const namesOf = (apis: readonly Api[]): string[] => apis.map((api) => api.name);

export function scopesOn(api: Api, client: Client): string[] {
  return api.scopes.filter((scope) => client.scopes.includes(scope));
}

/** The APIs that the client has a scope on. */
export function apisOf(config: Config, client: Client): Api[] {
  return [...config.apis.values()].filter((api) => api.scopes.some((scope) => client.scopes.includes(scope)));
}

/** A URL as libraries rewrite it: they lower the case of its host, and add or drop a final slash or a default port. */
function plainUrl(text: string): string {
  return /^https?:\/\//i.test(text) && URL.canParse(text) ? new URL(text).href.replace(/\/$/, '') : text;
}

/** By name or audience. Another spelling of a URL counts where it fits one API only. */
export function findApi(config: Config, target: string): Api | undefined {
  const apis = [...config.apis.values()];
  const exact = config.apis.get(target) ?? apis.find((api) => api.audiences.includes(target));
  if (exact) return exact;
  const plain = plainUrl(target);
  const alike = apis.filter((api) => api.audiences.some((audience) => plainUrl(audience) === plain));
  return alike.length === 1 ? alike[0] : undefined;
}

/** An API that does not exist and one that is out of reach are refused alike. */
export function namedApis(config: Config, targets: readonly string[], choices: readonly Api[]): Api[] {
  const named = targets.map((target) => {
    const api = findApi(config, target);
    if (api && choices.includes(api)) return api;
    const advice = choices.length > 0 ? `The choices are: ${listed(namesOf(choices))}` : 'It has no API to choose from';
    throw new Refusal('invalid_target', `this request cannot get a token for ${listed([target])}. ${advice}`);
  });
  return [...new Set(named)];
}

export function refuseScopesOutside(client: Client, scopes: readonly string[]): void {
  const refused = scopes.filter((scope) => !client.scopes.includes(scope));
  if (refused.length > 0) {
    throw new Refusal('invalid_scope', `this client may not have the scope ${listed(refused.slice(0, 10))}`);
  }
}

export function theOnly(apis: readonly Api[], code: 'invalid_scope' | 'invalid_target' = 'invalid_target'): Api {
  const [api, another] = apis;
  if (!api) throw new Refusal('invalid_target', 'this client has no scope on any API');
  if (!another) return api;
  throw new Refusal(code, `a token is for one API. Name one with resource or audience: ${listed(namesOf(apis))}`);
}

/** The API that the scopes belong to; with no scopes, the only choice. */
export function apiOfScopes(
  choices: readonly Api[],
  scopes: readonly string[],
  whenSpread: 'invalid_scope' | 'invalid_target',
): Api {
  const holders = choices.filter((api) => scopes.every((scope) => api.scopes.includes(scope)));
  if (holders.length > 0 || scopes.length === 0) return theOnly(holders);
  const touched = choices.filter((api) => scopes.some((scope) => api.scopes.includes(scope)));
  return theOnly(touched, whenSpread);
}
