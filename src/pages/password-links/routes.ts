import type { Router, RouterContext } from '@koa/router';
import { FORGOT_PASSWORD_PATH, SET_PASSWORD_PATH } from '../../directory/users/link-paths.js';
import type { Visit } from '../../oidc/contract.js';
import type { PageParts } from '../parts.js';

export interface FormHandlers {
  show(ctx: RouterContext<Visit>): void | Promise<void>;
  submit(ctx: RouterContext<Visit>): Promise<void>;
}

/** A form's modules are loaded by its first request, since they would otherwise slow every start. */
function addForm(router: Router<Visit>, path: string, load: () => Promise<FormHandlers>): void {
  let handlers: FormHandlers | undefined;
  router.get(path, async (ctx) => (handlers ??= await load()).show(ctx));
  router.post(path, async (ctx) => (handlers ??= await load()).submit(ctx));
}

export function addPasswordLinkRoutes(router: Router<Visit>, parts: PageParts): void {
  addForm(router, SET_PASSWORD_PATH, async () => (await import('./set-password.js')).setPasswordForm(parts));
  if (!parts.config.mail) return;
  addForm(router, FORGOT_PASSWORD_PATH, async () => (await import('./forgot-password.js')).forgotPasswordForm(parts));
}
