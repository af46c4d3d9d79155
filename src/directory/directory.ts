import { foldLoginName } from '../config/login-name.js';
import type { Client, Config, User } from '../config/model.js';
import type { KeySet } from '../keys/key-set.js';
import { createClientThrottle, type ClientThrottle } from './client-throttle.js';
import { createClientSource } from './clients/source.js';
import type { Factors } from './factors/contract.js';
import { createFactors } from './factors/factors.js';
import type { Limits } from './limits.js';
import { passwordMatches } from './passwords.js';
import { createSignInThrottle, type Attempt } from './sign-in-throttle.js';
import { createUserSource } from './users/source.js';
import { stampsWith } from './users/stamps.js';

/** `userId` is there when the login names someone, and is for the audit log alone. */
export type PasswordCheck = { result: 'ok'; user: User } | (Exclude<Attempt, { result: 'ok' }> & { userId?: string });

/** Who exists, and whether they are who they claim to be. */
export interface Directory extends ClientThrottle {
  factors: Factors;
  /** Undefined for a disabled client too. */
  findClient(id: string): Promise<Client | undefined>;
  /** Whether any client may call from this browser origin. */
  knowsOrigin(origin: string): Promise<boolean>;
  /** Undefined for a disabled user too. */
  findActiveUser(id: string): Promise<User | undefined>;
  /** Changes on a new password, or on disabling a stored user. Sessions and grants end with it. */
  stampOf(user: User): string;
  /** The active user, if a sign-in with this stamp still counts. */
  findSignedInUser(id: string, stamp: string | undefined): Promise<User | undefined>;
  /** Costs one Argon2id hash, and is throttled alike, whether the user is unknown, disabled, or wrong. */
  checkPassword(login: string, password: string, address: string): Promise<PasswordCheck>;
}

export function createDirectory(config: Config, keys: KeySet, limits: Limits): Directory {
  const users = createUserSource(config, limits);
  const throttle = createSignInThrottle(config, keys, limits);

  const directory: Directory = {
    ...createClientThrottle(config, keys, limits),
    ...createClientSource({ config, store: limits.store, clock: limits.clock }),
    stampOf: stampsWith(keys),
    factors: createFactors({ config, keys, findActiveUser: (id) => directory.findActiveUser(id) }, limits),

    async findActiveUser(id) {
      const user = await users.byId(id);
      return user?.disabled ? undefined : user;
    },

    async findSignedInUser(id, stamp) {
      const user = await directory.findActiveUser(id);
      return user && directory.stampOf(user) === stamp ? user : undefined;
    },

    async checkPassword(login, password, address) {
      const folded = foldLoginName(login);
      const user = await users.byLogin(folded);
      const attempt = await throttle(
        user ? { name: `user ${user.id}`, stamp: directory.stampOf(user) } : { name: `login ${folded}`, stamp: '' },
        address,
        async () => (await limits.hashing(() => passwordMatches(user, password))) && !user?.disabled,
      );
      if (attempt.result !== 'ok') return { ...attempt, userId: user?.id };
      if (!user) return { result: 'refused' };
      await users.rehash(user, password);
      return { result: 'ok', user };
    },
  };
  return directory;
}
