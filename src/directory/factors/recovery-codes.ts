import { createHmac, randomInt } from 'node:crypto';
import type { User } from '../../config/model.js';
import type { KeySet } from '../../keys/key-set.js';
import { sameDigest } from '../digest.js';
import { hasFactor, type Asker, type Check } from './contract.js';
import { auditOwnChange, type FactorParts } from './parts.js';
import { viewOf } from './records.js';

const CODES = 10;
/** Crockford's Base32, which has no i, l, o or u. Sixteen characters are 80 bits. */
const ALPHABET = '0123456789abcdefghjkmnpqrstvwxyz';
export const RECOVERY_CODE_LENGTH = 16;

/** Keyed, so that a copy of the store is not enough to search for a code. */
function hashOf(keys: KeySet, userId: string, code: string): string {
  const plain = code.toLowerCase().replaceAll('o', '0').replace(/[il]/g, '1');
  return createHmac('sha256', keys.secret('recovery-codes'))
    .update(JSON.stringify([userId, plain]))
    .digest('base64url');
}

export function newRecoveryCodes(keys: KeySet, userId: string): { shown: string[]; hashes: string[] } {
  const codes = Array.from({ length: CODES }, () =>
    Array.from({ length: RECOVERY_CODE_LENGTH }, () => ALPHABET.charAt(randomInt(ALPHABET.length))).join(''),
  );
  return {
    shown: codes.map((code) => code.replace(/.{4}(?!$)/g, '$&-')),
    hashes: codes.map((code) => hashOf(keys, userId, code)),
  };
}

/** Not throttled: nobody guesses 80 bits, and a limit would let whoever has the password bar this way back in. */
export async function useRecoveryCode(parts: FactorParts, user: User, code: string, asker: Asker): Promise<Check> {
  const given = hashOf(parts.keys, user.id, code);
  const isUsed = await parts.records.change(user.id, (now) => {
    const recoveryCodes = now.recoveryCodes.filter((hash) => !sameDigest(hash, given));
    if (recoveryCodes.length === now.recoveryCodes.length) return { outcome: false };
    return { outcome: true, next: { ...now, recoveryCodes } };
  });
  if (!isUsed) return { result: 'refused' };
  auditOwnChange(asker, user, 'recovery_code_used');
  return { result: 'ok' };
}

export async function renewRecoveryCodes(parts: FactorParts, user: User, asker: Asker): Promise<string[] | undefined> {
  const { shown, hashes } = newRecoveryCodes(parts.keys, user.id);
  const isRenewed = await parts.records.change(user.id, (now) =>
    hasFactor(viewOf(now)) ? { outcome: true, next: { ...now, recoveryCodes: hashes } } : { outcome: false },
  );
  if (!isRenewed) return undefined;
  auditOwnChange(asker, user, 'recovery_codes_renewed');
  return shown;
}
