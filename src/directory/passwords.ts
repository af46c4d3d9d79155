import { hash, verify } from '@node-rs/argon2';
import type { User } from '../config/model.js';
import { sameSecret } from './digest.js';
import { ARGON2_COST, needsRehash, verifyStoredHash } from './password-hashes.js';

export const MAX_PASSWORD_LENGTH = 1024;

// One password typed on two keyboards can differ in its Unicode form (NIST SP 800-63B §3.1.1.2).
const normalized = (password: string): string => password.normalize('NFC');

export function hashPassword(password: string): Promise<string> {
  return hash(normalized(password), ARGON2_COST);
}

export function hashMatches(argon2Hash: string, password: string): Promise<boolean> {
  return verify(argon2Hash, normalized(password));
}

export async function passwordMatches(user: User | undefined, password: string): Promise<boolean> {
  if (password.length > MAX_PASSWORD_LENGTH) return false;
  if (user?.passwordHash) {
    // Another system may have hashed the password as it was typed.
    for (const form of new Set([normalized(password), password])) {
      if (await verifyStoredHash(user.passwordHash, form)) return true;
    }
    if (!needsRehash(user.passwordHash)) return false;
  }
  // At least the work of a usual check, so that a quick answer does not tell which users exist.
  for (const form of new Set([normalized(password), password])) await hashPassword(form);
  return user?.password !== undefined && sameSecret(normalized(user.password), normalized(password));
}
