// One entry of the table from which both the routes and the OpenAPI document are made.
import type { z } from 'zod';
import type { AuditTrail } from '../directory/audit-trail.js';
import type { Clients } from '../directory/clients/clients.js';
import type { Limits } from '../directory/limits.js';
import type { Precondition } from '../directory/management.js';
import type { Users } from '../directory/users/users.js';
import type { KeyRing } from '../keys/key-ring.js';
import type { Store } from '../store/store.js';
import type { Need } from './access.js';

/** One request that has been let in. Changes made through `users` and `clients` are audited as the caller's. */
export interface Call {
  actor: string;
  users: Users;
  clients: Clients;
  ring: KeyRing;
  trail: AuditTrail;
  store: Store;
  /** For work that may compute an Argon2id hash. `users` goes through it by itself. */
  hashing: Limits['hashing'];
  /** The path's `{id}` and `{itemId}`; empty where it has none. */
  id: string;
  itemId: string;
  query: unknown;
  /** Not checked yet: the directory applies the schema, as it does for the command line. */
  body: unknown;
  precondition: Precondition;
}

export interface Operation {
  operationId: string;
  method: 'get' | 'post' | 'put' | 'patch' | 'delete';
  /** Below `/admin/v1`. */
  path: string;
  summary: string;
  description?: string;
  query?: z.ZodObject;
  body?: z.ZodType;
  /** What the document shows as a body. */
  example?: object;
  /** Nothing leaves that this does not name. Without it the answer is 204. */
  answer?: z.ZodType;
  /** The answer is 201, with the new record's `Location`. */
  creates?: true;
  /** The answer has the record's version as its `ETag`. */
  tagged?: true;
  /** It takes `If-Match`. */
  conditional?: true;
  run(call: Call): Promise<unknown>;
}

/** Decided by the method, so that no entry can forget it. */
export const needOf = ({ method }: Operation): Need => (method === 'get' ? 'read' : 'change');

export function successOf({ creates, answer }: Operation): 200 | 201 | 204 {
  if (creates) return 201;
  return answer ? 200 : 204;
}

export function bodyTypesOf({ method }: Operation): string[] {
  return method === 'patch' ? ['application/merge-patch+json', 'application/json'] : ['application/json'];
}
