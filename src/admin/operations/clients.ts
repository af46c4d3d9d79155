// The casts here hand a body on unparsed: each of the directory's functions checks its own input.
import { z } from 'zod';
import type { ClientChanges, NewClient, SecretRotation } from '../../directory/clients/clients.js';
import { clientRecordsIn } from '../../directory/clients/records.js';
import {
  clientChangesSchema,
  clientViewSchema,
  issuedClientSchema,
  newClientSchema,
  secretRotationSchema,
} from '../../directory/clients/schemas.js';
import { pageSchema, parseInput, searchQuery } from '../input.js';
import { applyPatch } from '../merge-patch.js';
import type { Call, Operation } from '../operation.js';

const clientPatch = clientChangesSchema
  .extend({
    lifetimes: z
      .partialRecord(clientViewSchema.shape.lifetimes.keyof(), z.string().nullable())
      .nullish()
      .describe('Durations, such as 10m.'),
  })
  .describe('claims and lifetimes are merged, and other keys replaced. null puts back the default.');

function patchClient(call: Call): Promise<unknown> {
  const { clients, store, id } = call;
  return applyPatch(call, {
    // The view has the defaults filled in, and merging into those would pin them.
    async read() {
      const entry = await clientRecordsIn(store).get(id);
      if (!entry) return undefined;
      const { claims, lifetimes } = entry.value.settings;
      return { version: entry.version, objects: { claims, lifetimes } };
    },
    update: (changes, precondition) => clients.update(id, changes as ClientChanges, precondition),
  });
}

export const CLIENT_OPERATIONS: Operation[] = [
  {
    operationId: 'listClients',
    method: 'get',
    path: '/clients',
    summary: 'List clients, or search them by id',
    query: searchQuery,
    answer: pageSchema(clientViewSchema),
    run: ({ clients, query }) => clients.list(parseInput(searchQuery, query)),
  },
  {
    operationId: 'addClient',
    method: 'post',
    path: '/clients',
    summary: 'Add a client, and show its generated secret this once',
    body: newClientSchema,
    example: { id: 'reports', type: 'machine', scopes: ['issuant:read'] },
    answer: issuedClientSchema,
    tagged: true,
    creates: true,
    run: ({ clients, body, hashing }) => hashing(() => clients.add(body as NewClient)),
  },
  {
    operationId: 'getClient',
    method: 'get',
    path: '/clients/{id}',
    summary: 'Show a client',
    answer: clientViewSchema,
    tagged: true,
    run: ({ clients, id }) => clients.get(id),
  },
  {
    operationId: 'updateClient',
    method: 'patch',
    path: '/clients/{id}',
    summary: 'Change a client, with a JSON merge patch',
    body: clientPatch,
    example: { name: 'Reports' },
    answer: clientViewSchema,
    tagged: true,
    conditional: true,
    run: patchClient,
  },
  {
    operationId: 'removeClient',
    method: 'delete',
    path: '/clients/{id}',
    summary: 'Remove a client',
    conditional: true,
    run: ({ clients, id, precondition }) => clients.remove(id, precondition),
  },
  {
    operationId: 'rotateSecret',
    method: 'post',
    path: '/clients/{id}/rotate-secret',
    summary: 'Make a new secret, and show it this once',
    body: secretRotationSchema,
    example: { overlap: '1d' },
    answer: issuedClientSchema,
    tagged: true,
    conditional: true,
    run: ({ clients, id, body, precondition, hashing }) =>
      hashing(() => clients.rotateSecret(id, body as SecretRotation, precondition)),
  },
];
