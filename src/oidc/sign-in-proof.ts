// Time passes between what a person shows on a page and the session that comes of it. What they showed may end meanwhile.
import { BY_PASSWORD, type Method } from '../config/assurance.js';
import type { User } from '../config/model.js';
import { epochSeconds } from '../store/clock.js';
import type { EngineParts } from './parts.js';

/** That a user has shown a credential. */
export type Proof = {
  accountId: string;
  stamp: string;
  /** Seconds since the epoch. */
  ts: number;
  /** The latest reset of the user's factors that came before it. */
  afterReset?: number;
};

/** What the engine makes a session of. */
export type Login = Proof & { amr: Method[]; acr: string };

/** Of one of the engine's sessions, which has its `amr` from a `Login`, hence the cast. */
export const methodsOf = ({ amr }: { amr?: string[] }): Method[] => (amr as Method[] | undefined) ?? [...BY_PASSWORD];

/** `askedAt` is from before the credential was checked, so that a reset during the check ends the proof too. */
export async function proofOf({ directory, clock }: EngineParts, user: User, askedAt: number): Promise<Proof> {
  const resetAt = await directory.factors.resetAt(user.id);
  const afterReset = resetAt !== undefined && resetAt <= askedAt ? resetAt : undefined;
  return { accountId: user.id, stamp: directory.stampOf(user), ts: epochSeconds(clock), afterReset };
}

/** Undefined once the user has a new password, has been disabled, or has had their factors reset. */
export async function provenUser({ directory }: EngineParts, proof: Proof): Promise<User | undefined> {
  const resetAt = await directory.factors.resetAt(proof.accountId);
  if (resetAt !== undefined && resetAt !== proof.afterReset) return undefined;
  return directory.findSignedInUser(proof.accountId, proof.stamp);
}
