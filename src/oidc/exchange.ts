import type { IncomingMessage } from 'node:http';
import type { KoaContextWithOIDC } from 'oidc-provider';
import type { User } from '../config/model.js';
import type { Grant } from '../directory/grants.js';
import type { Session } from '../directory/sessions.js';
import type { Access } from '../tokens/access.js';
import type { PresentedToken } from '../tokens/refresh-tokens.js';
import type { Visit } from './contract.js';
import { Provider } from './engine-internals.js';

export interface MarkedSession extends Session {
  /** As in the proof of its sign-in. A multi-factor session counts only while that mark stands. */
  afterReset?: number;
}

/** What our hooks have learned while the engine works on one request. */
export interface Exchange {
  visit: Visit;
  user?: User;
  /** The browser's session as it was stored, with the parts that the engine drops. */
  session?: MarkedSession;
  /** In an authorization request, not stored until its code is. */
  grant?: Grant;
  refreshToken?: PresentedToken;
  access?: Access;
  /** The `jti` of the access token that was made for `access`. */
  tokenId?: string;
  /** An error that is not the caller's fault. */
  failure?: unknown;
}

const EXCHANGE = Symbol('exchange');
type Carrier = IncomingMessage & { [EXCHANGE]?: Exchange };

export function beginExchange(req: Carrier, visit: Visit): void {
  req[EXCHANGE] = { visit };
}

/** For a value that an earlier step of the engine always provides. */
export function present<T>(value: T | undefined, name: string): T {
  if (value === undefined) throw new Error(`The engine reached a step without its ${name}.`);
  return value;
}

/** For the hooks that the engine does not hand its context. */
export function currentContext(): KoaContextWithOIDC {
  return present(Provider.ctx, 'context');
}

export function exchangeOf({ req }: { req: Carrier }): Exchange {
  return present(req[EXCHANGE], 'request');
}

/** The stamp of the sign-in that has just happened, or else of the session. */
export function sessionStamp(ctx: KoaContextWithOIDC): string | undefined {
  const fresh = ctx.oidc.result?.login?.stamp;
  return typeof fresh === 'string' ? fresh : exchangeOf(ctx).session?.stamp;
}

/** Likewise, the mark of the user's factors. */
export function sessionMark(ctx: KoaContextWithOIDC): number | undefined {
  const mark = (ctx.oidc.result?.login ?? exchangeOf(ctx).session)?.afterReset;
  return typeof mark === 'number' ? mark : undefined;
}
