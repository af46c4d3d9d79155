import type { User } from '../../config/model.js';
import type { Directory } from '../directory.js';
import type { Limits } from '../limits.js';
import type { ManagementParts } from '../management.js';
import { newStamp } from './stamps.js';
import { createUsers } from './users.js';

interface Parts extends ManagementParts {
  directory: Directory;
  limits: Limits;
}

/**
 * Sets the password of a user as their session knows them, and resolves to the user that it may go on with. Whatever else
 * renews the stamp wins: before the write it makes this undefined or `stale`, and after it undefined.
 */
export async function changeOwnPassword(parts: Parts, signedIn: User, password: string): Promise<User | undefined> {
  const { directory, limits } = parts;
  const hashing: Limits['hashing'] = (task) => limits.inTurn('account', () => limits.hashing(task));
  const users = createUsers({ ...parts, hashing });

  // In this order, the version is no newer than the stamp that is found to hold.
  const { version } = await users.get(signedIn.id);
  if (!(await directory.findSignedInUser(signedIn.id, directory.stampOf(signedIn)))) return undefined;
  const stamp = newStamp();
  await users.setPassword(signedIn.id, password, { version }, stamp);
  return directory.findSignedInUser(signedIn.id, stamp);
}
