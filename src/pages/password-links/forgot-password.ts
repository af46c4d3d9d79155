import type { RouterContext } from '@koa/router';
import { basePathOf } from '../../config/issuer-url.js';
import { createAskForReset } from '../../directory/users/forgotten-passwords.js';
import { FORGOT_PASSWORD_PATH } from '../../directory/users/link-paths.js';
import type { Visit } from '../../oidc/contract.js';
import { formCookie } from '../form-cookie.js';
import { seeOther, sendPage } from '../page-headers.js';
import type { PageParts } from '../parts.js';
import { tryAgainIn, unverifiedFormPage } from '../problem-pages.js';
import { readForm } from '../request-body.js';
import { forgotPasswordPage, LONGEST_LOGIN, resetAskedPage } from './forgot-password-pages.js';
import type { FormHandlers } from './routes.js';

export function forgotPasswordForm(parts: PageParts): FormHandlers {
  const { config, csrf, layout } = parts;
  const action = `${basePathOf(config.issuer)}${FORGOT_PASSWORD_PATH}`;
  const askForReset = createAskForReset(parts);
  const browserOf = formCookie(config.issuer, FORGOT_PASSWORD_PATH, 'issuant_forgot_password');

  function ask(ctx: RouterContext<Visit>, status: number, filled?: { login: string; problem: string }): void {
    sendPage(ctx, status, layout(forgotPasswordPage({ action, csrfField: csrf.field(browserOf(ctx)), ...filled })));
  }

  return {
    show(ctx) {
      if (new URLSearchParams(ctx.querystring).has('asked')) sendPage(ctx, 200, layout(resetAskedPage(action)));
      else ask(ctx, 200);
    },

    async submit(ctx) {
      const form = await readForm(ctx.req);
      if (!csrf.accepts(browserOf(ctx), form, ctx.headers))
        return sendPage(ctx, 403, layout(unverifiedFormPage(action)));
      const login = (form.get('username') ?? '').trim();
      if (login === '' || login.length > LONGEST_LOGIN) {
        return ask(ctx, 400, { login: '', problem: 'Enter your username or your email address.' });
      }
      const request = await askForReset(login, ctx.state);
      if (request.result === 'taken') return seeOther(ctx, `${action}?asked`);
      ctx.state.refusal = { error: 'too_many_requests' };
      ctx.set('Retry-After', String(request.retryAfter));
      ask(ctx, 429, { login, problem: `Too many requests. ${tryAgainIn(request.retryAfter)}` });
    },
  };
}
