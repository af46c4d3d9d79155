import { randomBytes } from 'node:crypto';
import { hashFault, secretFault } from '../../config/credentials.js';
import type { StoredSecret } from '../../config/model.js';
import { digest } from '../digest.js';
import { DirectoryError } from '../management.js';
import { hashPassword } from '../passwords.js';

export interface NewSecret {
  stored: StoredSecret;
  /** Absent if the operator brought a secret. */
  generated?: string;
}

function refuse(field: string, message: string | undefined): void {
  if (message !== undefined) throw new DirectoryError('invalid', `${field} ${message}`, [{ field, message }]);
}

/** 256 random bits need only a digest. A secret that a person chose may be guessable, and gets Argon2id. */
export async function newSecret(
  { secret, secretHash }: { secret?: string; secretHash?: string },
  development: boolean,
): Promise<NewSecret> {
  if (secretHash !== undefined) {
    refuse('secretHash', secret === undefined ? hashFault(secretHash) : 'cannot stand beside secret. Keep one.');
    return { stored: { hash: secretHash } };
  }
  if (secret !== undefined) {
    refuse('secret', secretFault(secret, development));
    return { stored: { hash: await hashPassword(secret) } };
  }
  // Hex, so that it never starts with a dash and needs no escaping anywhere.
  const generated = randomBytes(32).toString('hex');
  return { stored: { digest: digest(generated) }, generated };
}
