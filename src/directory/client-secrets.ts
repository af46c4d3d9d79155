import type { Client } from '../config/model.js';
import { digest, sameDigest } from './digest.js';
import type { Limits } from './limits.js';
import { hashMatches, MAX_PASSWORD_LENGTH } from './passwords.js';

/** Hashes wait in the queue of the caller's `network`. Without one, a secret that would need a hash does not match. */
type SecretCheck = (client: Client, secret: string, network?: string) => Promise<boolean>;

export function createSecretCheck(limits: Limits): SecretCheck {
  // A machine sends its secret with every request, so Argon2id runs only until the right one has been seen.
  const provenDigests = new Map<string, string>();
  // Until then, its parallel requests share one hash.
  const inProgress = new Map<string, Promise<boolean>>();
  const declaredDigests = new Map<string, string>();

  function digestOfDeclared(secret: string): string {
    const known = declaredDigests.get(secret) ?? digest(secret);
    declaredDigests.set(secret, known);
    return known;
  }

  async function matchesHash(secretHash: string, secret: string, network?: string): Promise<boolean> {
    const given = digest(secret);
    const proven = provenDigests.get(secretHash);
    if (proven) return sameDigest(proven, given);
    if (network === undefined) return false;

    const key = `${secretHash} ${given}`;
    const check =
      inProgress.get(key) ??
      limits
        .inTurn(`secret ${network}`, () => limits.hashing(() => hashMatches(secretHash, secret)))
        .finally(() => inProgress.delete(key));
    inProgress.set(key, check);
    if (!(await check)) return false;
    provenDigests.set(secretHash, given);
    return true;
  }

  return async ({ secret: declared, secretHash, storedSecrets = [] }, secret, network) => {
    if (secret.length > MAX_PASSWORD_LENGTH) return false;
    if (declared !== undefined) return sameDigest(digestOfDeclared(declared), digest(secret));
    if (secretHash !== undefined) return matchesHash(secretHash, secret, network);

    const given = digest(secret);
    const live = storedSecrets.filter(({ until = Infinity }) => limits.clock() < until);
    // Digests first, so that during an overlap one secret does not pay for the hash of the other.
    const digests = live.map((stored) => ('digest' in stored ? stored.digest : provenDigests.get(stored.hash)));
    if (digests.some((known) => known !== undefined && sameDigest(known, given))) return true;
    for (const stored of live) {
      if ('hash' in stored && (await matchesHash(stored.hash, secret, network))) return true;
    }
    return false;
  };
}
