import { createHmac } from 'node:crypto';
import { foldLoginName } from '../config/login-name.js';
import type { Client, Config, User } from '../config/model.js';
import type { KeySet } from '../keys/key-set.js';
import { createSecretCheck } from './client-secrets.js';
import type { Limits } from './limits.js';
import { passwordMatches } from './passwords.js';

/** Who exists, and whether they are who they claim to be. */
export interface Directory {
  findClient(id: string): Promise<Client | undefined>;
  /** Whether any client may call from this browser origin. */
  knowsOrigin(origin: string): Promise<boolean>;
  /** Undefined for a disabled user too. */
  findActiveUser(id: string): Promise<User | undefined>;
  /** Changes when the password does. Sessions and grants keep it, and end when it no longer matches. */
  stampOf(user: User): string;
  /** The active user, if a sign-in with this stamp still counts. */
  findSignedInUser(id: string, stamp: string | undefined): Promise<User | undefined>;
  /** Costs one Argon2id hash whether the user is unknown, disabled, or wrong about the password. */
  checkPassword(login: string, password: string): Promise<User | undefined>;
  checkSecret(client: Client, secret: string): Promise<boolean>;
}

export function createDirectory(config: Config, keys: KeySet, _limits?: Limits): Directory {
  const byLogin = new Map<string, User>();
  for (const user of config.users.values()) {
    byLogin.set(foldLoginName(user.username), user);
    if (user.email) byLogin.set(foldLoginName(user.email), user);
  }
  const origins = new Set([...config.clients.values()].flatMap((client) => client.origins));
  const stampKey = keys.secret('user-stamps');

  const directory: Directory = {
    findClient: (id) => Promise.resolve(config.clients.get(id)),
    knowsOrigin: (origin) => Promise.resolve(origins.has(origin)),

    findActiveUser(id) {
      const user = config.users.get(id);
      return Promise.resolve(user?.disabled ? undefined : user);
    },

    stampOf: ({ id, password, passwordHash }) =>
      createHmac('sha256', stampKey)
        .update(JSON.stringify([id, password, passwordHash]))
        .digest('base64url'),

    async findSignedInUser(id, stamp) {
      const user = await directory.findActiveUser(id);
      return user && directory.stampOf(user) === stamp ? user : undefined;
    },

    async checkPassword(login, password) {
      const user = byLogin.get(foldLoginName(login));
      const matches = await passwordMatches(user, password);
      return matches && !user?.disabled ? user : undefined;
    },

    checkSecret: createSecretCheck(),
  };
  return directory;
}
