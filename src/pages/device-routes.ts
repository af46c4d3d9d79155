import type { Router, RouterContext } from '@koa/router';
import { basePathOf } from '../config/issuer-url.js';
import type { Engine, Visit } from '../oidc/contract.js';
import { ROUTES } from '../oidc/routes.js';
import type { Csrf } from './csrf.js';
import { deviceCodePage, deviceOutcomePage, isDeviceOutcome } from './device-pages.js';
import { formCookie } from './form-cookie.js';
import type { Layout } from './layout.js';
import { seeOther, sendPage } from './page-headers.js';
import { tryAgainIn, unverifiedFormPage } from './problem-pages.js';
import { readForm } from './request-body.js';

type Context = RouterContext<Visit>;

const COOKIE = 'issuant_device';
const LONGEST_SHOWN = 32;
const PROBLEMS = {
  malformed: 'A code has eight letters and no digits or vowels, such as BCDF-GHJK.',
  unknown: 'That code is not known. Check it, or start again on your device.',
};

interface Parts {
  issuer: string;
  engine: Engine;
  csrf: Csrf;
  layout: Layout;
}

export function addDeviceRoutes(router: Router<Visit>, { issuer, engine, csrf, layout }: Parts): void {
  const path = `${basePathOf(issuer)}${ROUTES.code_verification}`;
  const browserOf = formCookie(issuer, ROUTES.code_verification, COOKIE);

  function askForCode(ctx: Context, status: number, typed: string, problem?: string): void {
    const form = { action: path, csrfField: csrf.field(browserOf(ctx)), code: typed.slice(0, LONGEST_SHOWN), problem };
    sendPage(ctx, status, layout(deviceCodePage(form)));
  }

  // A link only fills the form in: it looks nothing up and allows nothing (RFC 8628 §5.4).
  router.get(ROUTES.code_verification, (ctx) => {
    const query = new URLSearchParams(ctx.querystring);
    const outcome = query.get('outcome') ?? '';
    if (isDeviceOutcome(outcome)) sendPage(ctx, 200, layout(deviceOutcomePage(outcome, path)));
    else askForCode(ctx, 200, query.get('user_code') ?? '');
  });

  router.post(ROUTES.code_verification, async (ctx) => {
    const form = await readForm(ctx.req);
    if (!csrf.accepts(browserOf(ctx), form, ctx.headers)) {
      sendPage(ctx, 403, layout(unverifiedFormPage(path)));
      return;
    }
    const typed = form.get('user_code') ?? '';
    const entry = await engine.enterDeviceCode(ctx.req, ctx.res, ctx.state, typed);
    if (entry.result === 'accepted') {
      seeOther(ctx, entry.location);
    } else if (entry.result === 'throttled') {
      ctx.set('Retry-After', String(entry.retryAfter));
      askForCode(ctx, 429, typed, `Too many wrong codes. ${tryAgainIn(entry.retryAfter)}`);
    } else if (entry.result === 'expired') {
      seeOther(ctx, `${path}?outcome=expired`);
    } else {
      askForCode(ctx, 400, typed, PROBLEMS[entry.result]);
    }
  });
}
