import { hash, timingSafeEqual } from 'node:crypto';

/** What the store keeps in place of a random value that would let its holder in. */
export function digest(value: string): string {
  return hash('sha256', value, 'base64url');
}

/** Compares two results of `digest` in a time that does not depend on their content. */
export function sameDigest(expected: string, given: string): boolean {
  return expected.length === given.length && timingSafeEqual(Buffer.from(expected), Buffer.from(given));
}

/** Compares in a time that depends on neither the length nor the content of the secret. */
export function sameSecret(expected: string, given: string): boolean {
  return sameDigest(digest(expected), digest(given));
}
