import type { RouterContext } from '@koa/router';
import { basePathOf } from '../../config/issuer-url.js';
import type { User } from '../../config/model.js';
import { FORGOT_PASSWORD_PATH, SET_PASSWORD_PATH } from '../../directory/users/link-paths.js';
import { noticeLater } from '../../directory/users/notice-errands.js';
import { createPasswordLinks } from '../../directory/users/password-links.js';
import type { Visit } from '../../oidc/contract.js';
import { stateOf } from '../account/destinations.js';
import { formCookie } from '../form-cookie.js';
import { seeOther, sendPage } from '../page-headers.js';
import type { PageParts } from '../parts.js';
import { unverifiedFormPage } from '../problem-pages.js';
import { readForm } from '../request-body.js';
import type { FormHandlers } from './routes.js';
import { deadLinkPage, passwordSetPage, setPasswordPage } from './set-password-pages.js';

type Context = RouterContext<Visit>;

export function setPasswordForm(parts: PageParts): FormHandlers {
  const { config, limits, engine, csrf, layout } = parts;
  const base = basePathOf(config.issuer);
  const action = `${base}${SET_PASSWORD_PATH}`;
  // Someone else may be signed in in this browser.
  const signIn = engine.accountSignInUrl({ state: stateOf({ name: 'overview' }), anew: true });
  const links = createPasswordLinks(config, limits);
  const browserOf = formCookie(config.issuer, SET_PASSWORD_PATH, 'issuant_set_password');

  function refuseLink(ctx: Context): void {
    ctx.state.refusal = { error: 'dead_link' };
    sendPage(ctx, 410, layout(deadLinkPage({ signIn, forgot: config.mail && `${base}${FORGOT_PASSWORD_PATH}` })));
  }

  function ask(ctx: Context, token: string, { username, passwordHash }: User, problem?: string): void {
    const form = { action, csrfField: csrf.field(browserOf(ctx)), token, username, problem };
    sendPage(ctx, problem ? 400 : 200, layout(setPasswordPage({ ...form, isFirst: passwordHash === undefined })));
  }

  return {
    // Mail scanners open links, so this only reads.
    async show(ctx) {
      const query = new URLSearchParams(ctx.querystring);
      if (query.has('done')) return sendPage(ctx, 200, layout(passwordSetPage(signIn)));
      const token = query.get('token') ?? '';
      const user = await links.holderOf(token);
      return user ? ask(ctx, token, user) : refuseLink(ctx);
    },

    async submit(ctx) {
      const form = await readForm(ctx.req);
      const [token, password] = [form.get('token') ?? '', form.get('password') ?? ''];
      const user = await links.holderOf(token);
      if (!user) return refuseLink(ctx);
      if (!csrf.accepts(browserOf(ctx), form, ctx.headers)) {
        return sendPage(ctx, 403, layout(unverifiedFormPage(`${action}?token=${token}`)));
      }
      if (password !== form.get('repeat')) return ask(ctx, token, user, 'The two passwords differ.');
      const redeemed = await links.redeem(token, password, ctx.state);
      if (redeemed.result === 'rejected') return ask(ctx, token, user, `That ${redeemed.fault}`);
      if (redeemed.result === 'dead') return refuseLink(ctx);
      const isReplaced = user.passwordHash !== undefined;
      if (isReplaced) noticeLater(parts, ctx.state.log, { userId: user.id, change: 'user.password_set' });
      seeOther(ctx, `${action}?done`);
    },
  };
}
