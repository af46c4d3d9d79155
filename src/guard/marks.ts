import type { Call } from './holder.js';
import type { Admission, Judge } from './judge.js';
import type { Policy } from './policy.js';
import type { Refusal } from './refusal.js';

/** In place of a policy: the route needs no token, and none is read. */
export const anonymous: unique symbol = Symbol('anonymous');

export const ANONYMOUS_USE = 'anonymous marks a route. To open middleware under use, wrap it in guard.unguarded(…).';
export const EARLY_MIDDLEWARE =
  'Middleware that was added before the app is protected would be open. Wrap it in guard.unguarded(…), or add it afterwards.';

export type RoutePolicy<R = unknown> = string | Policy<R> | typeof anonymous;
export type Demand = Policy | typeof anonymous;

/** How a framework's request is read and answered. */
export interface Exchange extends Call {
  admit(admission: Admission): void;
  refuse(refusal: Refusal): void;
}

/** What one guard knows about middleware, and about the requests under way. */
export interface Marks {
  demandOf(policy: RoutePolicy | undefined): Demand;
  mark<M extends object>(middleware: M, demand: Demand): M;
  isMark(middleware: object): boolean;
  isAnonymous(middleware: object): boolean;
  /** What the marks among a route's handlers demand or, if it has none, `otherwise`. */
  demandsOf(handlers: readonly object[], otherwise: readonly Demand[]): readonly Demand[];
  fallback: readonly Demand[];
  /** Middleware that the fallback leaves alone. */
  unguarded: WeakSet<object>;
  /** Notes that a request came in through a protected app. */
  enter(request: object): void;
  hasEntered(request: object): boolean;
  /** Answers the request and resolves to false, unless all demands are met. */
  enforce(exchange: Exchange, demands: readonly Demand[]): Promise<boolean>;
}

export function createMarks(judge: Judge): Marks {
  const marked = new WeakMap<object, Demand>();
  const met = new WeakMap<object, Set<Policy>>();
  return {
    demandOf: (policy) => (policy === anonymous ? policy : judge.resolve(policy)),
    mark(middleware, demand) {
      marked.set(middleware, demand);
      return middleware;
    },
    isMark: (middleware) => marked.has(middleware),
    isAnonymous: (middleware) => marked.get(middleware) === anonymous,
    demandsOf(handlers, otherwise) {
      const demands = handlers.flatMap((handler, index) => {
        const demand = marked.get(handler);
        // A test may need what earlier middleware loads, so it waits for its turn, unless its mark is last.
        const waits = typeof demand === 'object' && hasTest(demand) && index < handlers.length - 1;
        return waits ? { ...demand, test: undefined, anyOf: undefined } : (demand ?? []);
      });
      return demands.length > 0 ? demands : otherwise;
    },
    fallback: [judge.fallback],
    unguarded: new WeakSet(),
    enter: (request) => void met.set(request, new Set()),
    hasEntered: (request) => met.has(request),
    async enforce(exchange, demands) {
      const passed = met.get(exchange.request);
      if (!passed && judge.demandsFallback) {
        throw new Error(
          'fallbackPolicy is set but not applied. Call guard.protectKoa(app) or guard.protectExpress(app).',
        );
      }
      for (const demand of demands) {
        if (demand === anonymous || passed?.has(demand)) continue;
        const decision = await judge.decide(exchange, demand);
        if (!decision.ok) {
          exchange.refuse(decision);
          return false;
        }
        exchange.admit(decision);
        // A test may read what differs from one route to the next, such as its parameters.
        if (!hasTest(demand)) passed?.add(demand);
      }
      return true;
    },
  };
}

function hasTest(policy: Policy): boolean {
  return policy.test !== undefined || (policy.anyOf?.some(hasTest) ?? false);
}
