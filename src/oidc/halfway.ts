// A sign-in that has its password and lacks its second factor. It is kept in the sealed interaction, apart from the
// answer, so the engine sees none of it: it makes no session, and resuming the request early only starts it again.
import type { Interaction as EngineInteraction } from 'oidc-provider';
import { RECENT_SIGN_IN } from '../config/assurance.js';
import { hasFactor, type FactorsView, type MarkedUser } from '../directory/factors/contract.js';
import { epochSeconds } from '../store/clock.js';
import type { EngineParts } from './parts.js';
import { STEP_UP } from './second-factor.js';
import { marked, provenUser, type Login, type Proof } from './sign-in-proof.js';
import type { SignedIn } from './signed-in.js';

export interface Progress {
  /** The password that was typed on this page. */
  password?: Proof;
  /** The person wants to sign in as someone else than the page had. */
  isRestarted?: boolean;
  /** The answer that a code or a passkey has just given. */
  accepted?: Login;
}

export const progressOf = ({ prompt }: EngineInteraction): Progress => prompt.details.progress ?? {};

export function setProgress({ prompt }: EngineInteraction, progress: Progress): void {
  prompt.details.progress = progress;
}

export async function findHalfway(
  parts: EngineParts,
  details: EngineInteraction,
  signedIn: SignedIn | undefined,
): Promise<{ user: MarkedUser; factors: FactorsView } | undefined> {
  const { directory, clock } = parts;
  const isRecent = (time: number): boolean => epochSeconds(clock) - time <= RECENT_SIGN_IN;
  const { password, isRestarted } = progressOf(details);
  if (password) {
    const user = isRecent(password.ts) ? await provenUser(parts, password) : undefined;
    return user && { user: { ...user, afterReset: password.afterReset }, factors: await directory.factors.of(user.id) };
  }

  if (details.prompt.name !== STEP_UP || isRestarted || !signedIn || signedIn.uid !== details.session?.uid)
    return undefined;
  const user = await marked(parts, signedIn.user);
  const factors = await directory.factors.of(user.id);
  // Whoever finds a browser left signed in must not be able to enrol a factor of their own.
  return hasFactor(factors) || isRecent(signedIn.authTime) ? { user, factors } : undefined;
}
