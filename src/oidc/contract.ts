// What the rest of the program sees of the protocol engine, and what the engine needs from it.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Logger } from 'pino';
import type { Method, SecondFactor } from '../config/assurance.js';
import type { Client, User } from '../config/model.js';
import type { FactorsView, MarkedUser } from '../directory/factors/contract.js';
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

/** The query parameter of a sign-in or consent page that holds a sealed copy of its request. */
export const COPY_PARAM = 'copy';

/** What a sealed copy tells of a request. */
export interface PastRequest {
  clientName: string;
  /** The root of the site that the client's redirect URI is on. */
  site?: string;
  /** Makes the same request anew. Missing for a pushed, a very long or an old one. */
  repeatUrl?: string;
  expired: boolean;
}

/** An authorization request that waits for the person in the browser. */
export interface Interaction {
  /** The last part of the page's path, `/interaction/{id}`. */
  id: string;
  step: 'sign-in' | 'second-factor' | 'consent';
  /** At the second-factor step: whose password is known, from this page or from the session. */
  halfway?: { user: User; factors: FactorsView };
  client: Client;
  /** Where the answer goes: to the client's redirect URI, or to the device that shows this code. */
  destination: { redirectUri: string } | { userCode: string };
  loginHint?: string;
  /** Answered a moment ago. It takes an answer again, for the second click of a double click. */
  answered: boolean;
  /** Where to go without asking, because another tab has signed in since. */
  shortcut?: string;
  /** With `prompt=select_account`: the user of the session, who may be kept. */
  current?: User;
  /** A short sealed copy for `findPastRequest`, which names only the app. Empty for a device. */
  receipt: () => string;
  /** At consent: who is asked, the scopes that the client would get, and the names of the APIs that it would reach. */
  consent?: { user: User; scopes: string[]; apis: string[] };
  /** Ends the sign-in if a password is enough; otherwise the URL is this page again, at its second-factor step. */
  passwordAccepted(user: User): Promise<{ location: string; isComplete: boolean }>;
  /** For `halfway.user`, who has shown or enrolled it. Like the answers below, it resolves to the URL for a 303. */
  secondFactorAccepted(factor: SecondFactor): Promise<string>;
  passkeyAccepted(user: MarkedUser): Promise<string>;
  /** There for a moment after either of those two: a double click's second code or passkey answer is used up. */
  repeat?: () => Promise<string>;
  /** Forgets `halfway`; the URL is this page again, at its sign-in step. */
  startOver(): Promise<string>;
  keepUser(): Promise<string>;
  allow(): Promise<string>;
  deny(): Promise<string>;
}

/** The session of a browser in which someone is signed in. */
export interface BrowserSession {
  /** As in the list of the user's sessions. It is no secret. */
  id: string;
  /** Only this browser's cookie leads to it: for CSRF tokens and `Asker.binding`. */
  binding: string;
  user: User;
  amr: readonly Method[];
  /** Seconds since the epoch. */
  authTime: number;
  /**
   * Keeps this browser signed in, under a new cookie, after the user's password has changed, or their `amr` has.
   * `user` is read anew. It updates `binding`, `user` and `amr`, and leaves `authTime` alone. An ended session stays ended.
   */
  renew(user: User, amr?: readonly Method[]): Promise<void>;
}

/** What became of a code that a person typed. `retryAfter` is in seconds. */
export type DeviceEntry =
  | { result: 'accepted'; location: string }
  | { result: 'throttled'; retryAfter: number }
  | { result: 'expired' }
  | { result: 'malformed' | 'unknown' };

/** The `outcome` parameter with which the engine sends a browser back to the device page. */
export type DeviceOutcome = 'approved' | 'denied' | 'refused' | 'expired' | 'interrupted';

export interface Engine {
  /**
   * Answers a protocol request, whose URL no longer holds the issuer's path. It leaves an unknown path unanswered, and
   * likewise a failure that is not the client's fault, with which it rejects.
   */
  handle(req: IncomingMessage, res: ServerResponse, visit: Visit): Promise<void>;
  /** The interaction that this browser's cookie names; undefined when it is over, or began in another browser. */
  findInteraction(req: IncomingMessage, res: ServerResponse): Promise<Interaction | undefined>;
  /** If the code is accepted, sets the cookie with which `location` goes on to the sign-in and the confirmation. */
  enterDeviceCode(req: IncomingMessage, res: ServerResponse, visit: Visit, typed: string): Promise<DeviceEntry>;
  findPastRequest(interactionId: string, sealedCopy: string): Promise<PastRequest | undefined>;
  /** Undefined too while the session lacks a second factor that the user has, or that the issuer or a role requires. */
  findSession(req: IncomingMessage, res: ServerResponse): Promise<BrowserSession | undefined>;
  /** Signs in, steps up or enrols as needed, then returns to /account/return?state=…. With `anew`, a session does not count. */
  accountSignInUrl(options: { state: string; anew?: boolean }): string;
  /** Who is signed in, and whether the cookie of this sign-in or consent page came along. */
  describeBrowser(req: IncomingMessage, res: ServerResponse): Promise<{ user?: User; hasPageCookie: boolean }>;
}

/** The pages that the engine itself sends, as whole HTML documents. */
export interface EnginePages {
  /** Set on every HTML answer. */
  headers: Readonly<Record<string, string>>;
  error(problem: { status: number; error: string; description?: string; requestId: string }): string;
  /** The form must POST `xsrf`, `copy` and `logout=yes` to `action`. */
  logout(question: { action: string; xsrf: string; copy: string; username?: string; clientName?: string }): string;
  loggedOut(): string;
  /** Posts an authorization response to the client. */
  formPost(response: { action: string; fields: Record<string, string>; clientName?: string }): string;
}
