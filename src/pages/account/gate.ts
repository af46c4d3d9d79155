// Every request below /account passes here: who is signed in, whether the form is theirs, and how fresh the sign-in is.
import { ACCOUNT_RETURN_PATH } from '../../config/account-client.js';
import { RECENT_SIGN_IN } from '../../config/assurance.js';
import type { BrowserSession } from '../../oidc/contract.js';
import type { Audit } from '../../store/audit.js';
import { epochSeconds } from '../../store/clock.js';
import { html } from '../html.js';
import { seeOther, sendPage } from '../page-headers.js';
import type { PageParts } from '../parts.js';
import { unverifiedFormPage } from '../problem-pages.js';
import { readForm } from '../request-body.js';
import { destinationIn, destinationOf, pathOf, stateOf, type Destination } from './destinations.js';
import { noticeBox, putMessage, takeMessage, type Notice } from './notices.js';
import type { Answer, Call, Context, Place } from './place.js';
import { placeFor } from './places.js';
import { unfinishedSignInPage } from './unfinished-page.js';

function admits(place: Place, { authTime }: BrowserSession, { clock }: PageParts): boolean {
  return !place.isSensitive || epochSeconds(clock) - authTime <= RECENT_SIGN_IN;
}

const formSubject = ({ binding }: BrowserSession): string => `account:${binding}`;

function callOf(ctx: Context, parts: PageParts, session: BrowserSession): Call {
  const { config, store, keys, clock, csrf } = parts;
  const audit: Audit = (event) => ctx.state.audit({ ...event, actor: `user:${session.user.id}` });
  return {
    ...parts,
    ctx,
    query: new URLSearchParams(ctx.querystring),
    session,
    management: { config, store, keys, clock, audit },
    csrfField: csrf.field(formSubject(session)),
    pathTo: (name, id) => pathOf(config.issuer, { name, id }),
  };
}

function send(call: Call, answer: Answer, notice?: Notice): void {
  if ('page' in answer) {
    const { page, status = 200 } = answer;
    const stylesheet = [page.stylesheet ?? [], 'account.css'].flat();
    const body = html`${noticeBox(notice)}${page.body}`;
    sendPage(call.ctx, status, call.layout({ script: 'double-click.js', ...page, stylesheet, body }));
    return;
  }
  putMessage(call, answer);
  seeOther(call.ctx, call.pathTo(answer.goTo));
}

async function visit(ctx: Context, parts: PageParts, destination: Destination): Promise<void> {
  const { config, engine, csrf, layout } = parts;
  const form = ctx.method === 'POST' ? await readForm(ctx.req) : undefined;
  const session = await engine.findSession(ctx.req, ctx.res);
  const place = placeFor(destination.name, config, session?.user);
  if (form && !place.change) return;

  if (session && form && !csrf.accepts(formSubject(session), form, ctx.headers)) {
    ctx.state.log.warn({ origin: ctx.headers.origin }, 'form refused: wrong CSRF token or foreign origin');
    sendPage(ctx, 403, layout(unverifiedFormPage(pathOf(config.issuer, destination))));
  } else if (!session || !admits(place, session, parts)) {
    seeOther(ctx, engine.accountSignInUrl({ state: stateOf(destination), anew: place.isSensitive }));
  } else if (form && place.change) {
    const call = callOf(ctx, parts, session);
    send(call, await place.change(call, form));
  } else {
    const call = callOf(ctx, parts, session);
    const message = takeMessage(call, destination.name);
    send(call, await place.show(call, message), message.notice);
  }
}

/** It redirects only to a page that will take this browser, so that a failed sign-in cannot start a loop. */
async function comeBack(ctx: Context, parts: PageParts): Promise<void> {
  const { config, engine, layout } = parts;
  const query = new URLSearchParams(ctx.querystring);
  const destination = destinationIn(query.get('state') ?? '');
  const path = pathOf(config.issuer, destination);
  const session = await engine.findSession(ctx.req, ctx.res);
  if (!query.has('error') && session && admits(placeFor(destination.name, config, session.user), session, parts)) {
    seeOther(ctx, path);
  } else {
    sendPage(ctx, 400, layout(unfinishedSignInPage(path, { mayLackCookies: !session && !query.has('error') })));
  }
}

/** Leaves an unknown path unanswered. */
export async function answerAccountRequest(ctx: Context, parts: PageParts): Promise<void> {
  const { place = 'overview' } = ctx.params;
  const destination = destinationOf(place, new URLSearchParams(ctx.querystring).get('id'));
  if (destination) await visit(ctx, parts, destination);
  else if (ctx.path === ACCOUNT_RETURN_PATH && ctx.method !== 'POST') await comeBack(ctx, parts);
}
