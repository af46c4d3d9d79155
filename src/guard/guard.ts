import { expressMark, protectExpress, type ExpressApp, type ExpressMiddleware } from './express.js';
import { createJudge, type Admission } from './judge.js';
import { koaMark, protectKoa, type KoaApp, type KoaMiddleware } from './koa.js';
import { anonymous, createMarks, type RoutePolicy } from './marks.js';
import type { GuardOptions } from './options.js';
import type { Policy } from './policy.js';
import { fetchTargetOf, type Target } from './request-target.js';

export type CheckResult = Admission | { ok: false; status: 401 | 403 | 503; response: Response; reason: string };

export interface Guard {
  /** In place of a policy: the route needs no token. */
  readonly anonymous: typeof anonymous;
  /** Koa middleware that puts the claims on `ctx.state.claims`. */
  koa(policy?: RoutePolicy): KoaMiddleware;
  /** Express middleware that puts the claims on `req.claims`. */
  express(policy?: RoutePolicy): ExpressMiddleware;
  check(request: Request, policy?: string | Policy<Request>): Promise<CheckResult>;
  /** Applies the fallback policy to each route without a mark, and to other middleware that is added afterwards. */
  protectKoa(app: KoaApp): void;
  /** As `protectKoa`, for Express 5. */
  protectExpress(app: ExpressApp): void;
  /** Exempts middleware, such as a body parser, from the fallback policy. */
  unguarded<M extends object>(middleware: M): M;
}

/** Throws a TypeError for a mistake in the options. Contacts no one until the first token comes. */
export function createGuard(options: GuardOptions): Guard {
  const judge = createJudge(options);
  const marks = createMarks(judge);
  return {
    anonymous,
    koa: (policy) => koaMark(marks, marks.demandOf(policy)),
    express: (policy) => expressMark(marks, marks.demandOf(policy)),
    async check(request, policy) {
      const authorization = request.headers.get('authorization');
      const target = (): Target => fetchTargetOf(request);
      const decision = await judge.decide({ request, authorization, target }, judge.resolve(policy));
      if (decision.ok) return decision;
      const { status, headers, body, reason } = decision;
      return { ok: false, status, reason, response: new Response(body, { status, headers }) };
    },
    protectKoa: (app) => protectKoa(marks, app),
    protectExpress: (app) => protectExpress(marks, app),
    unguarded(middleware) {
      marks.unguarded.add(middleware);
      return middleware;
    },
  };
}
