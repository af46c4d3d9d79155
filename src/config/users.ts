import { z } from 'zod';
import { hashFault, passwordFault } from './credentials.js';
import { customClaims, distinct, flag, text, textList } from './fields.js';
import { foldLoginName } from './login-name.js';
import type { User } from './model.js';
import { below, shown, type Path, type Report } from './problems.js';
import { checkClaims, nameFault, type Surroundings } from './references.js';
import { BUILT_IN_CLIENT_IDS } from './reserved.js';

export const userSchema = z.strictObject({
  id: text.optional().describe('The sub claim. Default: the username.'),
  password: text.optional().describe('8 characters or more outside development.'),
  passwordHash: text.optional().describe('In place of password: the output of `issuant hash`.'),
  email: text.optional().describe('Also works as the name to sign in with.'),
  emailVerified: flag.optional().describe('The email_verified claim.'),
  name: text.optional().describe('The name claim.'),
  roles: textList.describe('Roles in their tokens.'),
  claims: customClaims,
  disabled: flag.optional().describe('A disabled user cannot sign in.'),
});

export type UserInput = z.input<typeof userSchema>;
export type DeclaredUser = z.output<typeof userSchema>;

/** The rules for one user. Paths start at the user. */
export function checkUser(username: string, user: DeclaredUser, around: Surroundings, report: Report): void {
  report([], nameFault(username));
  if (user.id !== undefined) report(['id'], nameFault(user.id));
  if (user.password !== undefined) report(['password'], passwordFault(user.password, around.development));
  if (user.passwordHash !== undefined) {
    const isDouble = user.password !== undefined;
    report(['passwordHash'], isDouble ? 'cannot stand beside password. Keep one.' : hashFault(user.passwordHash));
  }
  if (
    user.email !== undefined &&
    (user.email.length > 254 || !/^[^\s@\p{Cc}\p{Cs}]+@[^\s@\p{Cc}\p{Cs}]+$/u.test(user.email))
  ) {
    report(['email'], 'must be an email address, such as name@example.com.');
  }
  checkClaims(user.claims ?? {}, around, below(report, 'claims'));
}

/** No two users share an id or a name to sign in with, and no user has a client's id. Paths start at the username. */
export function checkUsersApart(users: [string, DeclaredUser][], clientIds: string[], report: Report): void {
  // RFC 9068 §5: a client's own tokens have its id as their `sub`.
  const clients = [...clientIds, ...BUILT_IN_CLIENT_IDS];
  const subjects = new Map(clients.map((id) => [foldLoginName(id), `the client ${shown(id)}`]));
  const logins = new Map<string, string>();
  for (const [username, { id, email }] of users) {
    const owner = `the user ${shown(username)}`;
    const take = (taken: Map<string, string>, name: string, path: Path, what: string): boolean => {
      const holder = taken.get(foldLoginName(name)) ?? owner;
      taken.set(foldLoginName(name), holder);
      if (holder !== owner)
        report([username, ...path], `has the same ${what} as ${holder}, letter case aside. Change one.`);
      return holder === owner;
    };
    const isNewName = take(logins, username, [], 'sign-in name');
    if (email !== undefined) take(logins, email, ['email'], 'sign-in name');
    if (id !== undefined) take(subjects, id, ['id'], 'id');
    else if (isNewName) take(subjects, username, [], 'id');
  }
}

/** Fills in the defaults of a user who has passed `checkUser`. */
export function resolveUser(username: string, user: DeclaredUser): User {
  return {
    ...user,
    id: user.id ?? username,
    username,
    emailVerified: user.emailVerified ?? false,
    roles: distinct(user.roles),
    claims: user.claims ?? {},
    disabled: user.disabled ?? false,
  };
}
