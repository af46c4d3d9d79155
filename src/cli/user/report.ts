import { hasFactor, type FactorsView } from '../../directory/factors/contract.js';
import type { GrantView, SessionView, UserView } from '../../directory/users/users.js';
import { inert, labelled, table } from '../terminal-text.js';

const sourceOf = ({ declared }: UserView): string => (declared ? 'declared' : 'stored');

function stateOf({ shadowed, disabled, hasPassword }: UserView): string {
  if (shadowed) return 'shadowed';
  if (disabled) return 'disabled';
  return hasPassword ? 'active' : 'no password';
}

export function describeFactors(factors: FactorsView): string {
  if (!hasFactor(factors)) return 'none';
  const { totp, passkeys, recoveryCodesLeft: left } = factors;
  return [
    ...(totp ? ['authenticator app'] : []),
    ...passkeys.map(({ name }) => `passkey "${inert(name)}"`),
    `${left} recovery code${left === 1 ? '' : 's'}`,
  ].join(', ');
}

export function describeUser(user: UserView, factors?: FactorsView): string {
  const { id, username, email, emailVerified, name, roles, claims, createdAt } = user;
  return labelled({
    ID: id,
    Username: username,
    Email: email && `${email} (${emailVerified ? 'verified' : 'not verified'})`,
    Name: name,
    Roles: roles.join(', '),
    Claims: Object.keys(claims).length > 0 ? JSON.stringify(claims) : '',
    State: stateOf(user),
    Factors: factors && describeFactors(factors),
    Source: sourceOf(user),
    Created: createdAt,
  });
}

export function userTable(users: UserView[]): string {
  return table([
    ['ID', 'USERNAME', 'EMAIL', 'ROLES', 'STATE', 'SOURCE'],
    ...users.map((user) => [
      user.id,
      user.username,
      user.email ?? '',
      user.roles.join(),
      stateOf(user),
      sourceOf(user),
    ]),
  ]);
}

export function sessionTable(sessions: SessionView[]): string {
  return table([
    ['ID', 'SIGNED IN', 'EXPIRES', 'CLIENTS'],
    ...sessions.map(({ id, signedInAt = '', expiresAt = '', clients }) => [id, signedInAt, expiresAt, clients.join()]),
  ]);
}

export function grantTable(grants: GrantView[]): string {
  return table([
    ['ID', 'CLIENT', 'CREATED', 'EXPIRES', 'SCOPES'],
    ...grants.map(({ id, clientId, createdAt, expiresAt = '', scopes }) => [
      id,
      clientId,
      createdAt,
      expiresAt,
      scopes.join(),
    ]),
  ]);
}
