import { createHash } from 'node:crypto';
import type { ParameterizedContext } from 'koa';

/** Answers with bytes that a browser may keep for as long as their ETag stays the same. */
export function fixedContent(
  type: string,
  content: Buffer | string,
  headers: Readonly<Record<string, string>> = {},
): (ctx: ParameterizedContext<unknown>) => void {
  const etag = `"${createHash('sha256').update(content).digest('base64url')}"`;
  return (ctx) => {
    ctx.set({ ETag: etag, 'Cache-Control': 'no-cache', 'X-Content-Type-Options': 'nosniff', ...headers });
    ctx.type = type;
    ctx.body = content;
    if (ctx.fresh) ctx.status = 304;
  };
}
