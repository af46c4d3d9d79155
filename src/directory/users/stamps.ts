import { createHmac, createSecretKey, randomUUID } from 'node:crypto';
import type { User } from '../../config/model.js';
import type { KeySet } from '../../keys/key-set.js';

export const newStamp = (): string => randomUUID();

/** A stored user carries a random stamp. That of a declared user follows from their password. */
export function stampsWith(keys: KeySet): (user: User & { stamp?: string }) => string {
  const key = createSecretKey(keys.secret('user-stamps'));
  return ({ id, password, passwordHash, stamp }) =>
    stamp ??
    createHmac('sha256', key)
      .update(JSON.stringify([id, password, passwordHash]))
      .digest('base64url');
}
