import type { Client } from '../config/model.js';
import { digest, sameSecret } from './digest.js';
import { hashMatches, MAX_PASSWORD_LENGTH } from './passwords.js';

export function createSecretCheck(): (client: Client, secret: string) => Promise<boolean> {
  // A machine sends its secret with every request, so Argon2id runs only until the right one has been seen.
  const provenDigests = new Map<string, string>();

  return async ({ secret: declared, secretHash }, secret) => {
    if (secret.length > MAX_PASSWORD_LENGTH) return false;
    if (declared !== undefined) return sameSecret(declared, secret);
    if (secretHash === undefined) return false;

    const proven = provenDigests.get(secretHash);
    if (proven) return sameSecret(proven, digest(secret));
    if (!(await hashMatches(secretHash, secret))) return false;
    provenDigests.set(secretHash, digest(secret));
    return true;
  };
}
