// What each `user` command is handed.
import type { ManagementParts } from '../../directory/management.js';
import type { NewUser, UserQuery, Users, UserView } from '../../directory/users/users.js';
import type { Invocation } from '../invocation.js';
import { parseClaims } from '../token/option-values.js';

/** Those of all the commands. `false` comes from an option that starts with `--no-`. */
export interface Options extends UserQuery {
  id?: boolean;
  sub?: string;
  username?: string;
  email?: string | false;
  emailVerified?: boolean;
  name?: string | false;
  role?: string[];
  claim?: string[];
  removeRole?: string[];
  removeClaim?: string[];
  disabled?: boolean;
  password?: boolean;
  passwordStdin?: boolean;
  validFor?: string;
  mail?: boolean;
  end?: string | true;
}

export interface Call extends Invocation {
  parts: ManagementParts;
  users: Users;
  argument: string;
  options: Options;
}

export type Action = (call: Call) => Promise<void>;

export const target = ({ users, argument, options }: Call): Promise<UserView> =>
  options.id ? users.get(argument) : users.find(argument);

type Profile = Omit<NewUser, 'username' | 'claims'> & { claims: Record<string, unknown> };

/** What the options say of a new user. */
export function profileOf({ sub, email, emailVerified, name, role, claim = [], disabled }: Options): Profile {
  const texts = { email: email === false ? undefined : email, name: name === false ? undefined : name };
  return { id: sub, ...texts, emailVerified, roles: role, claims: parseClaims(claim), disabled };
}
