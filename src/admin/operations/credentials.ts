import { factorsViewSchema, invitationRequestSchema, invitationSchema } from '../../directory/users/users.js';
import type { Operation } from '../operation.js';

export const CREDENTIAL_OPERATIONS: Operation[] = [
  {
    operationId: 'inviteUser',
    method: 'post',
    path: '/users/{id}/invitation',
    summary: 'Make a link on which a user sets a password, and mail it',
    description: 'It ends the earlier invitation. For a user who has a password, it is a reset link.',
    body: invitationRequestSchema,
    example: { validFor: '24h', mail: true },
    answer: invitationSchema,
    conditional: true,
    run: ({ users, id, body, precondition }) => users.invite(id, body, precondition),
  },
  {
    operationId: 'listFactors',
    method: 'get',
    path: '/users/{id}/factors',
    summary: 'Show the second factors of a user',
    answer: factorsViewSchema,
    run: ({ users, id }) => users.listFactors(id),
  },
  {
    operationId: 'resetFactors',
    method: 'delete',
    path: '/users/{id}/factors',
    summary: 'Remove all second factors of a user, which ends sessions and refresh tokens',
    description: 'It works for declared users too. The answer is what was removed.',
    answer: factorsViewSchema,
    run: ({ users, id }) => users.resetFactors(id),
  },
];
