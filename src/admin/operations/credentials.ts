import { invitationRequestSchema, invitationSchema } from '../../directory/users/users.js';
import type { Operation } from '../operation.js';

export const CREDENTIAL_OPERATIONS: Operation[] = [
  {
    operationId: 'inviteUser',
    method: 'post',
    path: '/users/{id}/invitation',
    summary: 'Make a link on which a user sets a password, and mail it',
    description: 'It ends the earlier invitation. For a user who has a password, it is a reset link.',
    body: invitationRequestSchema,
    example: { validFor: '7d', mail: true },
    answer: invitationSchema,
    conditional: true,
    run: ({ users, id, body, precondition }) => users.invite(id, body, precondition),
  },
];
