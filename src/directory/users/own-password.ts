import type { User } from '../../config/model.js';
import type { Directory } from '../directory.js';
import type { Limits } from '../limits.js';
import type { ManagementParts } from '../management.js';
import { createUsers } from './users.js';

interface Parts extends ManagementParts {
  directory: Directory;
  limits: Limits;
}

/**
 * Sets the password of a user as their session knows them, and resolves to the user that it may go on with. A reset or a
 * disabling always wins: before the write it makes this undefined or `stale`, and after it undefined.
 */
export async function changeOwnPassword(parts: Parts, signedIn: User, password: string): Promise<User | undefined> {
  const { directory, limits } = parts;
  // Each hash has its own salt, so it tells this write from any later one.
  let written: unknown;
  const hashing: Limits['hashing'] = async (task) => {
    const hash = await limits.inTurn('account', () => limits.hashing(task));
    written = hash;
    return hash;
  };
  const users = createUsers({ ...parts, hashing });

  // In this order, the version is no newer than the stamp that is found to hold.
  const { version } = await users.get(signedIn.id);
  if (!(await directory.findSignedInUser(signedIn.id, directory.stampOf(signedIn)))) return undefined;
  await users.setPassword(signedIn.id, password, { version });

  const user = await directory.findActiveUser(signedIn.id);
  return user?.passwordHash === written ? user : undefined;
}
