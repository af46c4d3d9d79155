import { foldLoginName } from '../config/login-name.js';
import type { Client, Config, User } from '../config/model.js';
import { createSecretCheck } from './client-secrets.js';
import { passwordMatches } from './passwords.js';

/** Who exists, and whether they are who they claim to be. */
export interface Directory {
  findClient(id: string): Promise<Client | undefined>;
  /** Whether any client may call from this browser origin. */
  knowsOrigin(origin: string): Promise<boolean>;
  /** Undefined for a disabled user too. */
  findActiveUser(id: string): Promise<User | undefined>;
  /** Costs one Argon2id hash whether the user is unknown, disabled, or wrong about the password. */
  checkPassword(login: string, password: string): Promise<User | undefined>;
  checkSecret(client: Client, secret: string): Promise<boolean>;
}

export function createDirectory(config: Config): Directory {
  const byLogin = new Map<string, User>();
  for (const user of config.users.values()) {
    byLogin.set(foldLoginName(user.username), user);
    if (user.email) byLogin.set(foldLoginName(user.email), user);
  }
  const origins = new Set([...config.clients.values()].flatMap((client) => client.origins));

  return {
    findClient: (id) => Promise.resolve(config.clients.get(id)),
    knowsOrigin: (origin) => Promise.resolve(origins.has(origin)),

    findActiveUser(id) {
      const user = config.users.get(id);
      return Promise.resolve(user?.disabled ? undefined : user);
    },

    async checkPassword(login, password) {
      const user = byLogin.get(foldLoginName(login));
      const matches = await passwordMatches(user, password);
      return matches && !user?.disabled ? user : undefined;
    },

    checkSecret: createSecretCheck(),
  };
}
