import type { Limits } from '../limits.js';
import type { Factors } from './contract.js';
import { removalIn } from './enrolment.js';
import type { FactorParts } from './parts.js';
import { createPasskeys } from './passkeys.js';
import { factorRecords, resetTimeOf, viewOf } from './records.js';
import { RECOVERY_CODE_LENGTH, renewRecoveryCodes, useRecoveryCode } from './recovery-codes.js';
import { createTickets } from './tickets.js';
import { createTotp } from './totp.js';
import { tidyCode } from './typed-code.js';

export function createFactors(
  given: Pick<FactorParts, 'config' | 'keys' | 'findActiveUser'>,
  { store, clock }: Limits,
): Factors {
  const records = factorRecords(store);
  const parts: FactorParts = { ...given, clock, records, tickets: createTickets(given.keys, store, clock) };
  const { checkTotp, ...totp } = createTotp(parts);

  return {
    ...totp,
    ...createPasskeys(parts),
    of: async (userId) => viewOf(await records.read(userId)),
    remove: removalIn(parts),
    renewRecoveryCodes: (user, asker) => renewRecoveryCodes(parts, user, asker),
    resetAt: async (userId) => resetTimeOf(await records.read(userId)),

    checkCode(user, typed, asker) {
      const code = tidyCode(typed);
      return code.length === RECOVERY_CODE_LENGTH ? useRecoveryCode(parts, user, code, asker) : checkTotp(user, code);
    },
  };
}
