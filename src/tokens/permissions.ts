import type { Api, Config, User } from '../config/model.js';

/** The API's scopes that the roles carry. */
export function permissionsOf(config: Config, api: Api, roles: readonly string[]): string[] {
  return api.scopes.filter((scope) => roles.some((role) => config.roles.get(role)?.scopes.includes(scope)));
}

/** The API's scopes that the user may have, through any client. */
export function scopesOpenTo(config: Config, api: Api, user: User): string[] {
  return api.rbac ? permissionsOf(config, api, user.roles) : api.scopes;
}
