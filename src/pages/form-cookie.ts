import { randomBytes } from 'node:crypto';
import type { ParameterizedContext } from 'koa';
import { setPageCookie } from './cookies.js';

/** The CSRF subject of a request. A browser that brings no cookie gets a new one, which no earlier form fits. */
export type FormCookie = (ctx: ParameterizedContext<unknown>) => string;

/** Ties the form at `route` to one browser, where there is neither a session nor an interaction to tie it to. */
export function formCookie(issuer: string, route: string, name: string): FormCookie {
  return (ctx) => {
    const known = ctx.cookies.get(name);
    const id = known ?? randomBytes(16).toString('base64url');
    if (known === undefined) setPageCookie(ctx, issuer, { name, value: id, path: route });
    return `${name}:${id}`;
  };
}
