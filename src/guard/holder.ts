import type { Claims } from './claims.js';
import type { Credentials } from './credentials.js';
import type { GuardOptions } from './options.js';
import { checkPossession } from './possession.js';
import type { Refusal } from './refusal.js';
import { proofRequestOf, type Target } from './request-target.js';
import { usedProofsInMemory, type IsFirstUse } from './used-proofs.js';

/** A request, in no framework's terms. */
export interface Call {
  /** The framework's own object, which is the same for every check of one request. */
  request: object;
  authorization: string | null | undefined;
  /** Not called for a plain bearer token. */
  target(): Target;
}

type HolderCheck = (credentials: Credentials, claims: Claims, call: Call) => Promise<Refusal | undefined>;

/** Checks possession as a guard's options say. A request that meets several policies spends its proof once. */
export function createHolderCheck(options: GuardOptions, clock: () => number): HolderCheck {
  const bases = options.origin === undefined ? undefined : [options.origin].flat();
  const spend = options.isFirstUse ?? usedProofsInMemory(clock);
  const spent = new WeakMap<object, { id: string; answer: ReturnType<IsFirstUse> }>();

  return async (credentials, claims, call) => {
    const isFirstUse: IsFirstUse = (id, expiresAt) => {
      const earlier = spent.get(call.request);
      const answer = earlier?.id === id ? earlier.answer : spend(id, expiresAt);
      spent.set(call.request, { id, answer });
      return answer;
    };
    return checkPossession(credentials, claims, proofRequestOf(call.target(), bases), { clock, isFirstUse });
  };
}
