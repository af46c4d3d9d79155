import { hash, verify } from '@node-rs/argon2';
import type { User } from '../config/model.js';
import { sameSecret } from './digest.js';

export const MAX_PASSWORD_LENGTH = 1024;

// Argon2id is the library's default algorithm.
const COST = { memoryCost: 19 * 1024, timeCost: 2, parallelism: 1 };

// One password typed on two keyboards can differ in its Unicode form (NIST SP 800-63B §3.1.1.2).
const normalized = (password: string): string => password.normalize('NFC');

export function hashPassword(password: string): Promise<string> {
  return hash(normalized(password), COST);
}

export function hashMatches(argon2Hash: string, password: string): Promise<boolean> {
  return verify(argon2Hash, normalized(password));
}

export async function passwordMatches(user: User | undefined, password: string): Promise<boolean> {
  if (password.length > MAX_PASSWORD_LENGTH) return false;
  if (user?.passwordHash) return hashMatches(user.passwordHash, password);
  // The same work as above, so that the time taken does not tell which users exist.
  await hashPassword(password);
  return user?.password !== undefined && sameSecret(normalized(user.password), normalized(password));
}
