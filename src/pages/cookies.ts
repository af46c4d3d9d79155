import type { ParameterizedContext } from 'koa';
import { basePathOf } from '../config/issuer-url.js';

export interface PageCookie {
  name: string;
  /** Sent as it is, so it must hold only what a cookie may, as base64url does. */
  value: string;
  /** Below the issuer's path. */
  path: string;
  /** 0 deletes the cookie. Left out, it lasts until the browser closes. */
  seconds?: number;
}

export function setPageCookie(ctx: ParameterizedContext<unknown>, issuer: string, cookie: PageCookie): void {
  const { name, value, path, seconds } = cookie;
  const parts = [
    `${name}=${value}`,
    `Path=${basePathOf(issuer)}${path}`,
    seconds !== undefined && `Max-Age=${seconds}`,
    'HttpOnly',
    'SameSite=Lax',
    issuer.startsWith('https:') && 'Secure',
  ];
  ctx.append('Set-Cookie', parts.filter(Boolean).join('; '));
}
