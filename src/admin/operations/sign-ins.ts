import { z } from 'zod';
import { grantViewSchema, sessionViewSchema } from '../../directory/users/users.js';
import { pageQuery, pageSchema, parseInput } from '../input.js';
import type { Operation } from '../operation.js';

const ended = z.object({ ended: z.int().min(0).describe('How many there were.') });

export const SIGN_IN_OPERATIONS: Operation[] = [
  {
    operationId: 'listSessions',
    method: 'get',
    path: '/users/{id}/sessions',
    summary: 'List the browsers in which a user is signed in',
    query: pageQuery,
    answer: pageSchema(sessionViewSchema),
    run: ({ users, id, query }) => users.listSessions(id, parseInput(pageQuery, query)),
  },
  {
    operationId: 'endSessions',
    method: 'delete',
    path: '/users/{id}/sessions',
    summary: 'End all sessions of a user',
    answer: ended,
    run: async ({ users, id }) => ({ ended: await users.endSessions(id) }),
  },
  {
    operationId: 'endSession',
    method: 'delete',
    path: '/users/{id}/sessions/{itemId}',
    summary: 'End one session',
    run: ({ users, id, itemId }) => users.endSession(id, itemId),
  },
  {
    operationId: 'listGrants',
    method: 'get',
    path: '/users/{id}/grants',
    summary: 'List what clients hold for a user',
    query: pageQuery,
    answer: pageSchema(grantViewSchema),
    run: ({ users, id, query }) => users.listGrants(id, parseInput(pageQuery, query)),
  },
  {
    operationId: 'endGrants',
    method: 'delete',
    path: '/users/{id}/grants',
    summary: 'End all grants of a user, with their refresh tokens',
    answer: ended,
    run: async ({ users, id }) => ({ ended: await users.endGrants(id) }),
  },
  {
    operationId: 'endGrant',
    method: 'delete',
    path: '/users/{id}/grants/{itemId}',
    summary: 'End one grant, with its refresh token',
    run: ({ users, id, itemId }) => users.endGrant(id, itemId),
  },
];
