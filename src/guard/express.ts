import type { Claims } from './claims.js';
import { ANONYMOUS_USE, EARLY_MIDDLEWARE, type Demand, type Marks } from './marks.js';
import { targetOf, type NodeRequest } from './request-target.js';

/** The part of Express's request that the guard uses. */
export interface ExpressRequest extends NodeRequest {
  headers: NodeRequest['headers'] & { authorization?: string };
  url?: string;
  originalUrl?: string;
  claims?: Claims;
}

export interface ExpressResponse {
  statusCode: number;
  setHeader(name: string, value: string): unknown;
  end(body: string): unknown;
}

type Next = (error?: unknown) => void;

export type ExpressMiddleware = (req: ExpressRequest, res: ExpressResponse, next: Next) => void;

export interface ExpressApp {
  router: unknown;
}

type Handler = ((req: ExpressRequest, res: ExpressResponse, next: Next) => unknown) & { stack?: Layer[] };

interface Layer {
  handle: Handler;
  method?: string;
  route?: { stack: Layer[] };
}

interface Router {
  stack: Layer[];
  handle: Handler;
}

function passes(marks: Marks, req: ExpressRequest, res: ExpressResponse, demands: readonly Demand[]): Promise<boolean> {
  return marks.enforce(
    {
      request: req,
      authorization: req.headers.authorization,
      target: () => targetOf(req, req.originalUrl ?? req.url),
      admit: ({ claims }) => void (req.claims = claims),
      refuse({ status, headers, body }) {
        res.statusCode = status;
        for (const [name, value] of Object.entries(headers)) res.setHeader(name, value);
        res.end(body);
      },
    },
    demands,
  );
}

function gated(
  marks: Marks,
  handler: Handler,
  demandsOf: (req: ExpressRequest) => readonly Demand[],
): ExpressMiddleware {
  return (req, res, next) => {
    passes(marks, req, res, demandsOf(req))
      .then((passed) => (passed ? handler(req, res, next) : undefined))
      // To Express, `undefined` and 'route' mean "go on".
      .catch((cause: unknown) =>
        next(cause && typeof cause === 'object' ? cause : new Error('A check failed.', { cause })),
      );
  };
}

export function expressMark(marks: Marks, demand: Demand): ExpressMiddleware {
  return marks.mark(
    gated(
      marks,
      (_req, _res, next) => next(),
      () => [demand],
    ),
    demand,
  );
}

/** The handlers of a route that this request would run. */
function handlersFor({ method = '' }: ExpressRequest, stack: readonly Layer[]): Handler[] {
  const asked = method.toLowerCase();
  const served = asked === 'head' && !stack.some((layer) => layer.method === 'head') ? 'get' : asked;
  return stack.filter((layer) => !layer.method || layer.method === served).map(({ handle }) => handle);
}

function isRouter(value: unknown): value is Router {
  return typeof value === 'function' && 'handle' in value && 'stack' in value && Array.isArray(value.stack);
}

/** Puts the fallback before each unmarked route, and before other middleware that is added from now on. */
export function protectExpress(marks: Marks, { router: root }: ExpressApp): void {
  if (!isRouter(root)) throw new TypeError('protectExpress needs an Express 5 app.');
  const isPlain = ({ route, handle }: Layer): boolean =>
    !route && !handle.stack && !marks.isMark(handle) && handle.name !== 'mounted_app';
  if (root.stack.some((layer) => isPlain(layer) && layer.handle.length < 4 && !marks.unguarded.has(layer.handle)))
    throw new TypeError(EARLY_MIDDLEWARE);
  const sealed = new WeakSet<Layer>();

  function entering(stack: Layer[], dispatch: Handler): Handler {
    return (req, res, next) => {
      // Routes can be added at any time, so they are looked at when a request comes.
      for (const layer of stack) if (!sealed.has(layer)) seal(layer);
      return dispatch(req, res, next);
    };
  }

  function guarded({ handle, route }: Layer): Handler {
    if (route) return gated(marks, handle, (req) => marks.demandsOf(handlersFor(req, route.stack), marks.fallback));
    if (handle.stack) return entering(handle.stack, handle);
    if (marks.isAnonymous(handle)) return (_req, _res, next) => next(new TypeError(ANONYMOUS_USE));
    return marks.isMark(handle) ? handle : gated(marks, handle, () => marks.fallback);
  }

  function seal(layer: Layer): void {
    sealed.add(layer);
    const { handle } = layer;
    // Express knows an error handler by its four parameters.
    if (handle.length > 3 || marks.unguarded.has(handle)) return;
    const guardedHandle = guarded(layer);
    // The router may also serve an app that is not protected.
    const either: Handler = (req, res, next) => (marks.hasEntered(req) ? guardedHandle : handle)(req, res, next);
    // Another app that shares the layer must still see what it is.
    layer.handle = Object.assign(either, { stack: handle.stack });
  }

  const dispatch = entering(root.stack, root.handle.bind(root));
  root.handle = (req, res, next) => {
    marks.enter(req);
    return dispatch(req, res, next);
  };
}
