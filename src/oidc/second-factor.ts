import { asksForMfa, requiresMfa } from '../config/assurance.js';
import type { Client, User } from '../config/model.js';
import { hasFactor } from '../directory/factors/contract.js';
import type { EngineParts } from './parts.js';

/** The engine's prompt for a session that has only a password. */
export const STEP_UP = 'second_factor';

/** Whether a password is too little for this user to sign in with. */
export async function isSecondFactorDue(
  { config, directory }: EngineParts,
  user: User,
  { client, acrValues }: { client?: Client; acrValues?: unknown } = {},
): Promise<boolean> {
  return requiresMfa(config, user, client) || asksForMfa(acrValues) || hasFactor(await directory.factors.of(user.id));
}
