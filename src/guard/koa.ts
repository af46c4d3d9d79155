import { ANONYMOUS_USE, EARLY_MIDDLEWARE, type Demand, type Marks } from './marks.js';
import { targetOf, type NodeRequest } from './request-target.js';

/** The part of Koa's context that the guard uses. */
export interface KoaContext {
  req: NodeRequest;
  originalUrl: string;
  state: object;
  status: number;
  body: unknown;
  get(field: string): string;
  set(fields: Record<string, string>): void;
}

export type KoaMiddleware = (ctx: KoaContext, next: () => Promise<unknown>) => Promise<void>;

export interface KoaApp {
  middleware: unknown[];
  use(middleware: never): unknown;
}

/** A route of @koa/router or, without methods, what its `use` added. */
interface Layer {
  methods: string[];
  stack: Handler[];
}

type Handler = ((ctx: KoaContext, next: () => Promise<unknown>) => unknown) & { router?: { stack: Layer[] } };

function passes(marks: Marks, ctx: KoaContext, demands: readonly Demand[]): Promise<boolean> {
  return marks.enforce(
    {
      request: ctx,
      authorization: ctx.get('authorization'),
      target: () => targetOf(ctx.req, ctx.originalUrl),
      admit: ({ claims }) => void Object.assign(ctx.state, { claims }),
      refuse({ status, headers, body }) {
        ctx.status = status;
        ctx.set(headers);
        ctx.body = body;
      },
    },
    demands,
  );
}

export function koaMark(marks: Marks, demand: Demand): KoaMiddleware {
  return marks.mark<KoaMiddleware>(async (ctx, next) => {
    if (await passes(marks, ctx, [demand])) await next();
  }, demand);
}

/** Puts the fallback before each unmarked route, and before other middleware that is added from now on. */
export function protectKoa(marks: Marks, app: KoaApp): void {
  const sealed = new WeakSet<Layer>();

  function gated(handler: Handler, demands: readonly Demand[]): Handler {
    return async (ctx, next) => {
      // The router may also serve an app that is not protected.
      if (!marks.hasEntered(ctx) || (await passes(marks, ctx, demands))) await handler(ctx, next);
    };
  }

  function seal(layer: Layer): void {
    if (layer.methods.length === 0) {
      layer.stack = layer.stack.map(guarded);
      return;
    }
    // A route's marks are enforced first, so that one written after the handler still counts.
    const demands = marks.demandsOf(layer.stack, marks.fallback);
    layer.stack = [gated((_ctx, next) => next(), demands), ...layer.stack];
  }

  function guarded(handler: Handler): Handler {
    if (marks.isAnonymous(handler)) throw new TypeError(ANONYMOUS_USE);
    if (marks.isMark(handler) || marks.unguarded.has(handler)) return handler;
    const { router } = handler;
    if (!router) return gated(handler, marks.fallback);
    // Routes can be added at any time, so they are looked at when a request comes.
    const dispatch: Handler = (ctx, next) => {
      for (const layer of router.stack) {
        if (!sealed.has(layer)) seal(layer);
        sealed.add(layer);
      }
      return handler(ctx, next);
    };
    return Object.assign(dispatch, { router });
  }

  if (!Array.isArray(app.middleware)) throw new TypeError('protectKoa needs the Koa app, not a router.');
  // Koa's own types are not imported, so that users of other frameworks need not install them.
  const stack = app.middleware as Handler[];
  if (!stack.every((handler) => handler.router || marks.isMark(handler) || marks.unguarded.has(handler)))
    throw new TypeError(EARLY_MIDDLEWARE);
  const enter: Handler = (ctx, next) => {
    marks.enter(ctx);
    return next();
  };
  stack.splice(0, stack.length, enter, ...stack.map(guarded));
  app.use = (handler: Handler): KoaApp => {
    if (typeof handler !== 'function') throw new TypeError('Middleware must be a function.');
    stack.push(guarded(handler));
    return app;
  };
}
