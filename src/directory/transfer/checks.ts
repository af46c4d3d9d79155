import { foldLoginName } from '../../config/login-name.js';
import type { Config } from '../../config/model.js';
import { NAME_FIELDS } from '../users/declared.js';
import { newPasswordFault } from '../users/password-policy.js';
import { checkNewUser, type Conflict, type Users } from '../users/users.js';
import type { Candidate } from './candidates.js';
import type { Findings } from './findings.js';
import { createSeenNames } from './seen-names.js';

/** Gives a check of one row against the rules and the rows before it. It reports each fault, and is true if none. */
export function createRowCheck(config: Config, unit: string): (candidate: Candidate) => Promise<boolean> {
  const [seenId, seenLogin] = [createSeenNames(), createSeenNames()];
  return async ({ row, user, password, refuse }) => {
    const faults = checkNewUser(user, config);
    if (password !== undefined) {
      const isDouble = user.passwordHash !== undefined;
      const message = isDouble
        ? 'cannot stand beside a hash. Keep one.'
        : await newPasswordFault(password, user, config);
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
function storedIdOf({ user }: Candidate, conflicts: Conflict[]): string | undefined {
  const [id, username, email] = NAME_FIELDS.map((name) => conflicts.find(({ field }) => field === name)?.holder);
  if (user.id !== undefined) return id === username || id === email ? id : undefined;
  return user.email === undefined || email === username ? username : undefined;
}

export interface Sorted {
  newcomers: Candidate[];
  present: (Candidate & { storedId: string })[];
}

/** Tells who is in the store already. One whose name belongs to somebody else is reported, and is in neither list. */
export async function sortByPresence(batch: Candidate[], users: Users): Promise<Sorted> {
  const conflicts = await users.findConflicts(batch.map(({ user }) => user));
  const sorted: Sorted = { newcomers: [], present: [] };
  for (const [position, candidate] of batch.entries()) {
    const own = conflicts.filter(({ index }) => index === position);
    const storedId = storedIdOf(candidate, own);
    if (own.length === 0) sorted.newcomers.push(candidate);
    else if (storedId !== undefined) sorted.present.push({ ...candidate, storedId });
    else for (const { field, message } of own) candidate.refuse(field, message);
  }
  return sorted;
}

const hasPassword = ({ user, password }: Candidate): boolean => (password ?? user.passwordHash) !== undefined;

/** Warns where it is not what the operator expects who can sign in afterwards. */
export async function warnOfAccess({ newcomers, present }: Sorted, users: Users, findings: Findings): Promise<void> {
  for (const one of newcomers) if (!hasPassword(one)) findings.warn(one.row, 'had no password, and will need one set');
  const stored = await Promise.all(present.map(({ storedId }) => users.stored(storedId)));
  for (const [index, one] of present.entries()) {
    if (one.user.disabled && stored[index]?.disabled === false) {
      findings.warn(one.row, 'will stay enabled, as in the store, though the file has them disabled');
    }
    if (hasPassword(one) && stored[index]?.passwordHash === undefined) {
      findings.warn(one.row, 'will stay without a password, as in the store, though the file has one');
    }
  }
}
