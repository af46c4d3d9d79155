import type { GrantView, SessionView, UserView } from '../../directory/users/users.js';
import { labelled, table } from '../terminal-text.js';

const sourceOf = ({ declared }: UserView): string => (declared ? 'declared' : 'stored');

function stateOf({ shadowed, disabled, hasPassword }: UserView): string {
  if (shadowed) return 'shadowed';
  if (disabled) return 'disabled';
  return hasPassword ? 'active' : 'no password';
}

export function describeUser(user: UserView): string {
  const { id, username, email, emailVerified, name, roles, claims, createdAt } = user;
  return labelled({
    ID: id,
    Username: username,
    Email: email && `${email} (${emailVerified ? 'verified' : 'not verified'})`,
    Name: name,
    Roles: roles.join(', '),
    Claims: Object.keys(claims).length > 0 ? JSON.stringify(claims) : '',
    State: stateOf(user),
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
