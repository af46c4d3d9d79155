// What the gate and the pages below /account know of each other.
import type { RouterContext } from '@koa/router';
import type { ManagementParts } from '../../directory/management.js';
import type { BrowserSession, Visit } from '../../oidc/contract.js';
import type { Html } from '../html.js';
import type { Page } from '../layout.js';
import type { PageParts } from '../parts.js';
import type { Notice } from './notices.js';

export type Context = RouterContext<Visit>;

/** `overview` is /account itself. Each other name is the last part of its path. */
export const PLACE_NAMES = [
  'overview',
  'password',
  'authenticator',
  'remove-authenticator',
  'passkey',
  'remove-passkey',
  'recovery-codes',
  'new-recovery-codes',
  'sessions',
  'apps',
] as const;
export type PlaceName = (typeof PLACE_NAMES)[number];

/** A request that the gate has let through. */
export interface Call extends PageParts {
  ctx: Context;
  query: URLSearchParams;
  session: BrowserSession;
  /** Its audit events name the user as their actor. */
  management: ManagementParts;
  csrfField: Html;
  /** `id` names the thing that the page is about. */
  pathTo: (name: PlaceName, id?: string) => string;
}

export type Answer = { page: Page; status?: number } | { goTo: PlaceName; notice?: Notice; recoveryCodes?: string[] };

export interface Place {
  /** Whether it changes a credential, and so needs a recent sign-in. */
  isSensitive: boolean;
  show(call: Call, carried: { recoveryCodes?: string[] }): Answer | Promise<Answer>;
  /** The form's CSRF token has been checked. */
  change?(call: Call, form: URLSearchParams): Answer | Promise<Answer>;
}
