import { z } from 'zod';
import { newPasswordSchema, newUserSchema, userChangeSchema, userViewSchema } from '../../directory/users/users.js';
import { isRecord } from '../../guard/claims.js';
import { pageSchema, parseInput, searchQuery } from '../input.js';
import { applyPatch } from '../merge-patch.js';
import type { Call, Operation } from '../operation.js';

const query = searchQuery.extend({
  by: z.enum(['username', 'email']).optional().describe('What is sorted and searched. Default: username.'),
});

const { roles, claims } = userChangeSchema.shape;
const userPatch = userChangeSchema.extend({
  roles: roles.nullable().describe('Replaces all roles.'),
  claims: claims.nullable().describe('Merged into the custom claims. null removes one, or all.'),
});

function withEmptied(changes: unknown): unknown {
  if (!isRecord(changes)) return changes;
  return { ...changes, ...(changes.roles === null && { roles: [] }), ...(changes.claims === null && { claims: {} }) };
}

function patchUser(call: Call): Promise<unknown> {
  const { users, id } = call;
  return applyPatch(call, {
    read: () => users.get(id).then(({ version, claims }) => ({ version, objects: { claims } })),
    update: (changes, precondition) => users.update(id, withEmptied(changes), precondition),
  });
}

const ONE_USER = { answer: userViewSchema, tagged: true } as const;
const CHANGED_USER = { ...ONE_USER, conditional: true } as const;

export const USER_OPERATIONS: Operation[] = [
  {
    operationId: 'listUsers',
    method: 'get',
    path: '/users',
    summary: 'List or search users',
    query,
    answer: pageSchema(userViewSchema),
    run: (call) => call.users.list(parseInput(query, call.query)),
  },
  {
    operationId: 'addUser',
    method: 'post',
    path: '/users',
    summary: 'Add a user',
    body: newUserSchema,
    example: { username: 'grace', email: 'grace@example.com', roles: [] },
    ...ONE_USER,
    creates: true,
    run: ({ users, body }) => users.add(body),
  },
  {
    operationId: 'getUser',
    method: 'get',
    path: '/users/{id}',
    summary: 'Show a user',
    ...ONE_USER,
    run: ({ users, id }) => users.get(id),
  },
  {
    operationId: 'updateUser',
    method: 'patch',
    path: '/users/{id}',
    summary: 'Change a user, with a JSON merge patch',
    body: userPatch,
    example: { claims: { tenant: '42' } },
    ...CHANGED_USER,
    run: patchUser,
  },
  {
    operationId: 'removeUser',
    method: 'delete',
    path: '/users/{id}',
    summary: 'Remove a user, whose id is never used again',
    conditional: true,
    run: ({ users, id, precondition }) => users.remove(id, precondition),
  },
  {
    operationId: 'setPassword',
    method: 'put',
    path: '/users/{id}/password',
    summary: 'Set a password, which ends sessions and refresh tokens',
    body: newPasswordSchema,
    example: { password: '' },
    ...CHANGED_USER,
    run: ({ users, id, body, precondition }) =>
      users.setPassword(id, parseInput(newPasswordSchema, body).password, precondition),
  },
  {
    operationId: 'disableUser',
    method: 'post',
    path: '/users/{id}/disable',
    summary: 'Disable a user, which ends sessions and refresh tokens',
    ...CHANGED_USER,
    run: ({ users, id, precondition }) => users.disable(id, precondition),
  },
  {
    operationId: 'enableUser',
    method: 'post',
    path: '/users/{id}/enable',
    summary: 'Let a user sign in again',
    ...CHANGED_USER,
    run: ({ users, id, precondition }) => users.enable(id, precondition),
  },
];
