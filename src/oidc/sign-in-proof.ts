// Time passes between what a person shows on a page and the session that comes of it. What they showed may end meanwhile.
import { BY_PASSWORD, type Method } from '../config/assurance.js';
import type { User } from '../config/model.js';
import type { MarkedUser } from '../directory/factors/contract.js';
import { epochSeconds } from '../store/clock.js';
import type { EngineParts } from './parts.js';

/** That a user has shown a credential. */
export type Proof = {
  accountId: string;
  stamp: string;
  /** Seconds since the epoch. */
  ts: number;
  /** `Factors.resetAt`, as it was before. */
  afterReset?: number;
};

/** What the engine makes a session of. */
export type Login = Proof & { amr: Method[]; acr: string };

/** Of one of the engine's sessions, which has its `amr` from a `Login`, hence the cast. */
export const methodsOf = ({ amr }: { amr?: string[] }): Method[] => (amr as Method[] | undefined) ?? [...BY_PASSWORD];

/** Call it before a factor is checked, so that a reset during the check ends the proof too. */
export async function marked({ directory }: EngineParts, user: User): Promise<MarkedUser> {
  return { ...user, afterReset: await directory.factors.resetAt(user.id) };
}

export function proofOf({ directory, clock }: EngineParts, user: MarkedUser): Proof {
  return { accountId: user.id, stamp: directory.stampOf(user), ts: epochSeconds(clock), afterReset: user.afterReset };
}

/** Whether the user's factors have been reset, or the last one removed, since that mark was read. */
export async function wasReset({ directory }: EngineParts, userId: string, afterReset?: number): Promise<boolean> {
  return (await directory.factors.resetAt(userId)) !== afterReset;
}

/** Undefined once the user has a new password, has been disabled, or has lost all their factors. */
export async function provenUser(parts: EngineParts, proof: Proof): Promise<User | undefined> {
  if (await wasReset(parts, proof.accountId, proof.afterReset)) return undefined;
  return parts.directory.findSignedInUser(proof.accountId, proof.stamp);
}
