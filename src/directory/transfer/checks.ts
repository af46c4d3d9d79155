import { foldLoginName } from '../../config/login-name.js';
import type { Config } from '../../config/model.js';
import { NAME_FIELDS } from '../users/declared.js';
import { newPasswordFault } from '../users/password-policy.js';
import { checkNewUser, type Conflict, type Users } from '../users/users.js';
import type { Candidate } from './candidates.js';
import { createSeenNames } from './seen-names.js';

/** Gives a check of one row against the rules and the rows before it. It reports each fault, and is true if none. */
export function createRowCheck(config: Config, unit: string): (candidate: Candidate) => Promise<boolean> {
  const [seenId, seenLogin] = [createSeenNames(), createSeenNames()];
  return async ({ row, user, password, refuse }) => {
    const faults = checkNewUser(user, config);
    if (password !== undefined) {
      const isDouble = user.passwordHash !== undefined;
      const message = isDouble ? 'cannot stand beside a hash. Keep one.' : await newPasswordFault(password, user);
      if (message) faults.push({ field: 'password', message });
    }
    for (const field of NAME_FIELDS) {
      const name = user[field];
      if (name === undefined || (field === 'email' && name === user.username)) continue;
      const earlier = (field === 'id' ? seenId : seenLogin)(foldLoginName(name), row);
      if (earlier) faults.push({ field, message: `is also in ${unit} ${earlier}, letter case aside.` });
    }
    for (const { field, message } of faults) refuse(field, message);
    return faults.length === 0;
  };
}

/** One name in common is not enough: two systems may each have a user 1, or an `admin`. */
function isAlreadyThere({ user }: Candidate, conflicts: Conflict[]): boolean {
  const holderOf = (name: Conflict['field']): string | undefined =>
    conflicts.find(({ field }) => field === name)?.holder;
  const [id, username, email] = [holderOf('id'), holderOf('username'), holderOf('email')];
  if (user.id !== undefined) return id !== undefined && (id === username || id === email);
  return username !== undefined && (user.email === undefined || email === username);
}

/** Those of the batch whom the store lacks. One whose name belongs to somebody else is reported. */
export async function newcomersOf(batch: Candidate[], users: Users): Promise<Candidate[]> {
  const conflicts = await users.findConflicts(batch.map(({ user }) => user));
  return batch.filter((candidate, position) => {
    const own = conflicts.filter(({ index }) => index === position);
    if (!isAlreadyThere(candidate, own)) for (const { field, message } of own) candidate.refuse(field, message);
    return own.length === 0;
  });
}
