import { Router, type RouterMiddleware } from '@koa/router';
import { z } from 'zod';
import { urlBelow } from '../config/issuer-url.js';
import { auditTrailIn } from '../directory/audit-trail.js';
import { createClients } from '../directory/clients/clients.js';
import type { Errands } from '../directory/errands.js';
import { noticeOf } from '../directory/mail/noticed-changes.js';
import type { ManagementParts } from '../directory/management.js';
import { noticeLater } from '../directory/users/notice-errands.js';
import { createUsers } from '../directory/users/users.js';
import type { KeyRing } from '../keys/key-ring.js';
import type { Visit } from '../oidc/contract.js';
import type { Audit } from '../store/audit.js';
import { createAccess, type AccessParts, type AdminContext } from './access.js';
import { addDocsRoutes } from './docs-page.js';
import { parseInput, preconditionOf } from './input.js';
import { readJson } from './json-body.js';
import { openApiDocument } from './openapi.js';
import { bodyTypesOf, needOf, successOf, type Call, type Operation } from './operation.js';
import { AUDIT_OPERATIONS } from './operations/audit-events.js';
import { CLIENT_OPERATIONS } from './operations/clients.js';
import { CREDENTIAL_OPERATIONS } from './operations/credentials.js';
import { KEY_OPERATIONS } from './operations/keys.js';
import { SIGN_IN_OPERATIONS } from './operations/sign-ins.js';
import { USER_OPERATIONS } from './operations/users.js';
import { API_PATH, OPENAPI_PATH } from './paths.js';
import { Problem, problemOf, sendProblem } from './problem.js';

const OPERATIONS = [
  ...USER_OPERATIONS,
  ...CREDENTIAL_OPERATIONS,
  ...SIGN_IN_OPERATIONS,
  ...CLIENT_OPERATIONS,
  ...KEY_OPERATIONS,
  ...AUDIT_OPERATIONS,
];

const noQuery = z.strictObject({});
const record = z.object({ id: z.string(), version: z.string() });

export interface AdminParts extends AccessParts, Omit<ManagementParts, 'audit'> {
  ring: KeyRing;
  errands: Errands;
}

const routePath = (path: string): string => `${API_PATH}${path.replace(/\{(\w+)\}/g, ':$1')}`;

/** The routes see URLs without the issuer's path. */
export function createAdminRoutes(parts: AdminParts): Router<Visit> {
  const { config, store, keys, clock, ring, limits } = parts;
  const admit = createAccess(parts);
  const trail = auditTrailIn(store);
  // In a queue of its own first, so that a script cannot crowd out sign-ins.
  const hashing: Call['hashing'] = (task) => limits.inTurn('admin API', () => limits.hashing(task));

  async function callOf(ctx: AdminContext, operation: Operation, params: Record<string, string>): Promise<Call> {
    const actor = await admit(ctx, needOf(operation));
    // What an operation would ignore is refused: the caller may count on it to hold the change back.
    if (!operation.query) parseInput(noQuery, ctx.query);
    const precondition = preconditionOf(ctx.headers['if-match']);
    if (precondition.version !== undefined && !operation.conditional && needOf(operation) === 'change') {
      throw new Problem(400, 'invalid', 'This operation does not take If-Match.');
    }
    const body = operation.body && (await readJson(ctx, bodyTypesOf(operation)));
    const audit: Audit = (event) => {
      ctx.state.audit({ ...event, actor });
      const notice = noticeOf(event);
      if (notice?.change === 'user.factors_reset') noticeLater(parts, ctx.state.log, notice);
    };
    const management = { config, store, keys, clock, audit, hashing };
    const [users, clients] = [createUsers(management), createClients(management)];
    const { id = '', itemId = '' } = params;
    return { actor, users, clients, ring, trail, store, hashing, id, itemId, query: ctx.query, body, precondition };
  }

  function send(ctx: AdminContext, operation: Operation, result: unknown): void {
    const body = operation.answer?.parse(result);
    ctx.status = successOf(operation);
    ctx.set('Cache-Control', 'no-store');
    if (body !== undefined) ctx.body = body;
    if (!operation.tagged) return;
    const { id, version } = record.parse(result);
    ctx.set('ETag', `"${version}"`);
    if (operation.creates) {
      ctx.set('Location', urlBelow(config.issuer, `${API_PATH}${operation.path}/${encodeURIComponent(id)}`));
    }
  }

  function handlerOf(operation: Operation): RouterMiddleware<Visit> {
    return async (ctx) => {
      try {
        send(ctx, operation, await operation.run(await callOf(ctx, operation, ctx.params)));
      } catch (error) {
        const problem = problemOf(error);
        if (!problem) throw error;
        sendProblem(ctx, problem);
      }
    };
  }

  const router = new Router<Visit>({ sensitive: true, strict: true });
  for (const operation of OPERATIONS) router[operation.method](routePath(operation.path), handlerOf(operation));
  router.get(OPENAPI_PATH, (ctx) => {
    ctx.set('Cache-Control', 'no-store');
    ctx.body = openApiDocument(config.issuer, OPERATIONS);
  });
  addDocsRoutes(router, config.issuer);
  refuseOtherMethods(router);
  return router;
}

/** The router's own `allowedMethods` would answer without a body. */
function refuseOtherMethods(router: Router<Visit>): void {
  for (const path of new Set(router.stack.map((layer) => layer.path))) {
    const allowed = router.stack.flatMap((layer) => (layer.path === path ? layer.methods : [])).join(', ');
    router.all(path, (ctx) => {
      ctx.set('Allow', allowed);
      sendProblem(ctx, new Problem(405, 'method_not_allowed', `This address takes ${allowed}.`));
    });
  }
}
