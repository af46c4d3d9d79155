import { createHmac } from 'node:crypto';
import { foldLoginName } from '../config/login-name.js';
import type { Client, Config, User } from '../config/model.js';
import type { KeySet } from '../keys/key-set.js';
import { createClientThrottle, type ClientThrottle } from './client-throttle.js';
import type { Limits } from './limits.js';
import { passwordMatches } from './passwords.js';
import { createSignInThrottle, type Attempt } from './sign-in-throttle.js';

/** `userId` is there when the login names someone, and is for the audit log alone. */
export type PasswordCheck = { result: 'ok'; user: User } | (Exclude<Attempt, { result: 'ok' }> & { userId?: string });

/** Who exists, and whether they are who they claim to be. */
export interface Directory extends ClientThrottle {
  /** Undefined for a disabled client too. */
  findClient(id: string): Promise<Client | undefined>;
  /** Whether any client may call from this browser origin. */
  knowsOrigin(origin: string): Promise<boolean>;
  /** Undefined for a disabled user too. */
  findActiveUser(id: string): Promise<User | undefined>;
  /** Changes when the password does. Sessions and grants keep it, and end when it no longer matches. */
  stampOf(user: User): string;
  /** The active user, if a sign-in with this stamp still counts. */
  findSignedInUser(id: string, stamp: string | undefined): Promise<User | undefined>;
  /** Costs one Argon2id hash, and is throttled alike, whether the user is unknown, disabled, or wrong. */
  checkPassword(login: string, password: string, address: string): Promise<PasswordCheck>;
}

export function createDirectory(config: Config, keys: KeySet, limits: Limits): Directory {
  const byLogin = new Map<string, User>();
  for (const user of config.users.values()) {
    byLogin.set(foldLoginName(user.username), user);
    if (user.email) byLogin.set(foldLoginName(user.email), user);
  }
  const origins = new Set([...config.clients.values()].flatMap((client) => client.origins));
  const stampKey = keys.secret('user-stamps');
  const throttle = createSignInThrottle(config, keys, limits);

  const directory: Directory = {
    ...createClientThrottle(config, keys, limits),
    findClient(id) {
      const client = config.clients.get(id);
      return Promise.resolve(client?.disabled ? undefined : client);
    },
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

    async checkPassword(login, password, address) {
      const folded = foldLoginName(login);
      const user = byLogin.get(folded);
      const attempt = await throttle(
        user ? `user ${user.id}` : `login ${folded}`,
        address,
        async () => (await limits.hashing(() => passwordMatches(user, password))) && !user?.disabled,
      );
      if (attempt.result !== 'ok') return { ...attempt, userId: user?.id };
      return user ? { result: 'ok', user } : { result: 'refused' };
    },
  };
  return directory;
}
