import type { ParameterizedContext } from 'koa';

// There is no `form-action`. Chrome applies it to every redirect that follows a form post, and those lead to the client
// and on to wherever the client sends its user, which the issuer cannot know.
const CONTENT_SECURITY_POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "frame-ancestors 'none'",
].join('; ');

export const PAGE_HEADERS: Readonly<Record<string, string>> = {
  'Content-Security-Policy': CONTENT_SECURITY_POLICY,
  'X-Frame-Options': 'DENY',
  'X-Content-Type-Options': 'nosniff',
  // Keeps paths and queries private. `no-referrer` would also turn the `Origin` of our own forms into `null`.
  'Referrer-Policy': 'strict-origin',
  'Cache-Control': 'no-store',
};

export function sendPage(ctx: ParameterizedContext<unknown>, status: number, document: string): void {
  ctx.set(PAGE_HEADERS);
  ctx.status = status;
  ctx.type = 'html';
  ctx.body = document;
}

/** 303, so that the browser does not post the form, and its password, again (RFC 9700 §4.12). */
export function seeOther(ctx: ParameterizedContext<unknown>, location: string): void {
  ctx.set(PAGE_HEADERS);
  ctx.status = 303;
  ctx.redirect(location);
}
