import { STATUS_CODES } from 'node:http';
import { z } from 'zod';
import { urlBelow } from '../config/issuer-url.js';
import { ADMIN_API } from '../config/reserved.js';
import { ROUTES } from '../oidc/routes.js';
import { CALLER_RATE } from './access.js';
import { bodyTypesOf, needOf, successOf, type Operation } from './operation.js';
import { API_PATH } from './paths.js';
import { PROBLEM_TYPE, problemSchema } from './problem.js';

type Node = Record<string, unknown>;

const { adminScope, readScope } = ADMIN_API;
const SCOPES = { [adminScope]: 'Read and change.', [readScope]: 'Read.' };
const SCHEMAS = '#/components/schemas/';

const REFUSALS: [status: number, description: string, applies: (operation: Operation) => unknown][] = [
  [400, 'The query, a header or the body is not valid.', () => true],
  [401, 'There is no active token for this API.', () => true],
  [403, 'The token lacks the scope.', () => true],
  [404, 'No record has this id.', ({ path }) => path.includes('{id}')],
  [
    409,
    'It conflicts with the present state, or the record is declared in the file.',
    ({ method }) => method !== 'get',
  ],
  [412, 'The record has changed since it had this ETag.', ({ conditional }) => conditional],
  [413, 'The body is too large.', ({ body }) => body],
  [415, 'The body is not marked as JSON.', ({ body }) => body],
  [429, `The caller has sent over ${CALLER_RATE.count} requests in ${CALLER_RATE.window} seconds.`, () => true],
  [503, 'The store is unavailable, or the server is busy.', () => true],
];

const text = { type: 'string' };
const IF_MATCH = { name: 'If-Match', in: 'header', description: 'The ETag last read, with its quotes.', schema: text };

/** The only recursive schema is that of any JSON value, as in custom claims, which the empty schema says as well. */
function jsonSchemaOf(schema: z.ZodType, io: 'input' | 'output'): z.core.JSONSchema.BaseSchema {
  const inlined = JSON.stringify(z.toJSONSchema(schema, { io }), (key, value: unknown) =>
    ['$schema', '$defs', '$ref'].includes(key) ? undefined : value,
  );
  return JSON.parse(inlined) as z.core.JSONSchema.BaseSchema; // It was one, less three optional keys.
}

function parametersOf({ path, query, conditional }: Operation): Node[] {
  const { properties = {} } = query ? jsonSchemaOf(query, 'output') : {};
  const inQuery = Object.entries(properties).map(([name, schema]) => ({
    name,
    in: 'query',
    description: typeof schema === 'object' ? schema.description : undefined,
    schema,
  }));
  const inPath = [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => ({
    name,
    in: 'path',
    required: true,
    schema: text,
  }));
  return [...inPath, ...inQuery, ...(conditional ? [IF_MATCH] : [])];
}

function requestBodyOf(operation: Operation, body: z.ZodType): Node {
  const content = { schema: jsonSchemaOf(body, 'input'), example: operation.example };
  return {
    required: !body.safeParse({}).success,
    content: Object.fromEntries(bodyTypesOf(operation).map((type) => [type, content])),
  };
}

function responsesOf(operation: Operation): Node {
  const { answer, creates, tagged } = operation;
  const status = successOf(operation);
  const problem = { [PROBLEM_TYPE]: { schema: { $ref: `${SCHEMAS}Problem` } } };
  const refusals = REFUSALS.filter(([, , applies]) => applies(operation));
  return {
    [status]: {
      description: STATUS_CODES[status],
      headers: {
        ...(tagged && { ETag: { description: 'For If-Match.', schema: text } }),
        ...(creates && { Location: { description: 'The URL of the new record.', schema: text } }),
      },
      ...(answer && { content: { 'application/json': { schema: jsonSchemaOf(answer, 'output') } } }),
    },
    ...Object.fromEntries(refusals.map(([refusal, description]) => [refusal, { description, content: problem }])),
  };
}

function describe(operation: Operation): Node {
  const { operationId, path, summary, description, body } = operation;
  const scopes = needOf(operation) === 'read' ? [readScope, adminScope] : [adminScope];
  return {
    operationId,
    summary,
    description,
    tags: [path.split('/')[1]],
    security: ['user', 'machine'].flatMap((scheme) => scopes.map((scope) => ({ [scheme]: [scope] }))),
    parameters: parametersOf(operation),
    ...(body && { requestBody: requestBodyOf(operation, body) }),
    responses: responsesOf(operation),
  };
}

export function openApiDocument(issuer: string, operations: readonly Operation[]): Node {
  const paths: Record<string, Node> = {};
  for (const operation of operations) (paths[operation.path] ??= {})[operation.method] = describe(operation);
  const flow = { tokenUrl: urlBelow(issuer, ROUTES.token), scopes: SCOPES };
  return {
    openapi: '3.1.0',
    info: {
      title: 'Issuant admin API',
      version: '1',
      description: `Users, clients, signing keys and audit events. It takes tokens for \`${ADMIN_API.name}\`.`,
    },
    servers: [{ url: urlBelow(issuer, API_PATH) }],
    paths,
    components: {
      schemas: { Problem: jsonSchemaOf(problemSchema, 'output') },
      securitySchemes: {
        user: {
          type: 'oauth2',
          description: 'Sign in as a user whose role carries the scope. Leave the secret empty.',
          flows: { authorizationCode: { authorizationUrl: urlBelow(issuer, ROUTES.authorization), ...flow } },
        },
        machine: {
          type: 'oauth2',
          description: 'Enter the id and secret of a machine client that has the scope.',
          flows: { clientCredentials: flow },
        },
      },
    },
  };
}
