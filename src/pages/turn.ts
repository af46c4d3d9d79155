// One request to the page of an interaction, with the ways to answer it.
import type { FormTarget } from './form-parts.js';
import type { RouterContext } from '@koa/router';
import { basePathOf } from '../config/issuer-url.js';
import type { Asker } from '../directory/factors/contract.js';
import { COPY_PARAM, type Interaction, type Visit } from '../oidc/contract.js';
import type { SignInEvent } from '../store/audit.js';
import type { Page } from './layout.js';
import { seeOther, sendPage } from './page-headers.js';
import type { PageParts } from './parts.js';
import { copyIn, type StaleRequests } from './stale-requests.js';

export type Context = RouterContext<Visit>;

/** The hidden field by which each form but the password's and the consent's says what it is. */
export const INTENT = 'intent';

export interface Turn {
  ctx: Context;
  parts: PageParts;
  stale: StaleRequests;
  interaction: Interaction;
  form: FormTarget & { clientName: string };
  asker: Asker;
  show(status: number, page: Page): void;
  /** Leaves the interaction, which has its answer. */
  goOn(location: string): void;
  record(method: SignInEvent['method'], result: SignInEvent['result'], user: string | undefined): void;
}

export function pagePath(ctx: Context, issuer: string): string {
  const id = encodeURIComponent(ctx.params.id ?? '');
  return `${basePathOf(issuer)}/interaction/${id}?${COPY_PARAM}=${encodeURIComponent(copyIn(ctx))}`;
}

export function takeTurn(ctx: Context, interaction: Interaction, parts: PageParts, stale: StaleRequests): Turn {
  const { id, client } = interaction;
  const { audit, address } = ctx.state;
  return {
    ctx,
    parts,
    stale,
    interaction,
    form: { action: pagePath(ctx, parts.config.issuer), csrfField: parts.csrf.field(id), clientName: client.name },
    asker: { binding: id, address, audit },
    show: (status, page) => sendPage(ctx, status, parts.layout(page)),
    goOn(location) {
      stale.noteAnswered(ctx, interaction);
      seeOther(ctx, location);
    },
    record: (method, result, user) => audit({ event: 'sign_in', method, result, client: client.id, user }),
  };
}
