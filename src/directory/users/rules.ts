// The rules for one stored user: those of a declared one, and bounds on what a request can make a token carry.
import type { z } from 'zod';
import { describePath, type Path } from '../../config/problems.js';
import type { Surroundings } from '../../config/references.js';
import { checkUser } from '../../config/users.js';
import { DirectoryError } from '../management.js';
import { storedHashFault } from '../password-hashes.js';
import { importedUserSchema, type NewUser } from './schemas.js';

const MAX_CLAIMS_BYTES = 16 * 1024;
const MAX_DEPTH = 16;

/** `message` continues a sentence that begins with the field, which may be a path such as `claims.tenant`. */
export interface Fault {
  field: string;
  message: string;
}

const faultAt = (path: Path, message: string): Fault => ({ field: describePath(path) || 'user', message });

export function refusal(code: 'invalid' | 'conflict', faults: Fault[]): DirectoryError {
  return new DirectoryError(code, faults.map(({ field, message }) => `${field} ${message}`).join('\n'), faults);
}

function isTooDeep(value: unknown, room: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return room === 0 || Object.values(value).some((inner) => isTooDeep(inner, room - 1));
}

function faultsOf(issue: z.core.$ZodIssue): Fault[] {
  if (issue.code === 'unrecognized_keys') return issue.keys.map((key) => faultAt([...issue.path, key], 'is unknown.'));
  return [faultAt(issue.path, `is not valid: ${issue.message.replace(/^Invalid input: /, '')}.`)];
}

function read<T>(schema: z.ZodType<T>, input: unknown): { value: T } | { faults: Fault[] } {
  // The schema descends by recursion.
  if (isTooDeep(input, MAX_DEPTH)) return { faults: [faultAt(['claims'], `nests deeper than ${MAX_DEPTH} levels.`)] };
  const result = schema.safeParse(input);
  return result.success ? { value: result.data } : { faults: result.error.issues.flatMap(faultsOf) };
}

export function parse<T>(schema: z.ZodType<T>, input: unknown): T {
  const result = read(schema, input);
  if ('faults' in result) throw refusal('invalid', result.faults);
  return result.value;
}

/** Leaves a password in clear to password-policy.ts. */
export function userFaults(user: NewUser, around: Surroundings): Fault[] {
  const { id, username, email, claims, password, passwordHash } = user;
  const faults: Fault[] = [];
  const report = (path: Path, message: string | undefined): void => {
    if (message !== undefined) faults.push(faultAt(path.length === 0 ? ['username'] : path, message));
  };
  checkUser(username, { id, email, claims }, around, report);
  if (claims && Buffer.byteLength(JSON.stringify(claims)) > MAX_CLAIMS_BYTES) {
    report(['claims'], `is larger than ${MAX_CLAIMS_BYTES / 1024} KiB as JSON.`);
  }
  if (passwordHash !== undefined) {
    const isDouble = password !== undefined;
    report(['passwordHash'], isDouble ? 'cannot stand beside password. Keep one.' : storedHashFault(passwordHash));
  }
  return faults;
}

/** What keeps `input` from being an `ImportedUser`, whoever else exists. */
export function checkNewUser(input: unknown, around: Surroundings): Fault[] {
  const result = read(importedUserSchema, input);
  return 'faults' in result ? result.faults : userFaults(result.value, around);
}
