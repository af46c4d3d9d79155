import { foldLoginName } from '../../config/login-name.js';
import type { Config, User } from '../../config/model.js';
import { BUILT_IN_CLIENT_IDS } from '../../config/reserved.js';

export type NameField = 'id' | 'username' | 'email';

/** The names that the configuration holds. They win over those in the store. */
export interface DeclaredNames {
  byLogin(folded: string): User | undefined;
  holds(field: NameField, name: string | undefined): boolean;
  /** Such a user counts as absent: their tokens would carry a `sub`, username or email that is someone else's. */
  shadows(stored: User): boolean;
}

export const NAME_FIELDS: readonly NameField[] = ['id', 'username', 'email'];

export function declaredNames({ users, clients }: Config): DeclaredNames {
  const subjects = new Set([...users.keys(), ...clients.keys(), ...BUILT_IN_CLIENT_IDS].map(foldLoginName));
  const logins = new Map<string, User>();
  for (const user of users.values()) {
    logins.set(foldLoginName(user.username), user);
    if (user.email) logins.set(foldLoginName(user.email), user);
  }
  const holds: DeclaredNames['holds'] = (field, name) =>
    name !== undefined && (field === 'id' ? subjects : logins).has(foldLoginName(name));
  return {
    byLogin: (folded) => logins.get(folded),
    holds,
    shadows: (stored) => NAME_FIELDS.some((field) => holds(field, stored[field])),
  };
}
