// What the rest of the program sees of the protocol engine, and what the engine needs from it.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Logger } from 'pino';
import type { Client, User } from '../config/model.js';
import type { Audit } from '../store/audit.js';

/** What the server knows about one request. It is the Koa `ctx.state` of every route. */
export interface Visit {
  requestId: string;
  /** Carries the request id. */
  log: Logger;
  /** Adds the request id and the address to each event. */
  audit: Audit;
  /** The caller's IP address. */
  address: string;
  /** Why the request was refused, for the log. */
  refusal?: { error: string; detail?: string };
}

/** An authorization request that waits for the person in the browser. */
export interface Interaction {
  /** The last part of the page's path, `/interaction/{id}`. */
  id: string;
  step: 'sign-in' | 'consent';
  client: Client;
  redirectUri: string;
  loginHint?: string;
  /** At consent: who is asked, the scopes that the client would get, and the names of the APIs that it would reach. */
  consent?: { user: User; scopes: string[]; apis: string[] };
  /** Each of these records the answer, and resolves to the URL to send the browser to with a 303. */
  signIn(user: User): Promise<string>;
  allow(): Promise<string>;
  deny(): Promise<string>;
}

export interface Engine {
  /**
   * Answers a protocol request, whose URL no longer holds the issuer's path. It leaves an unknown path unanswered, and
   * likewise a failure that is not the client's fault, with which it rejects.
   */
  handle(req: IncomingMessage, res: ServerResponse, visit: Visit): Promise<void>;
  /** The interaction that this browser's cookie names; undefined when it is over, or began in another browser. */
  findInteraction(req: IncomingMessage, res: ServerResponse): Promise<Interaction | undefined>;
}

/** The pages that the engine itself sends, as whole HTML documents. */
export interface EnginePages {
  /** Set on every HTML answer. The engine adds the hash of a self-submitting form's script to `script-src`. */
  headers: Readonly<Record<string, string>>;
  error(problem: { status: number; error: string; description?: string; requestId: string }): string;
  /** The form must POST `xsrf` and `logout=yes` to `action`. */
  logout(question: { action: string; xsrf: string; username?: string; clientName?: string }): string;
  loggedOut(): string;
}
