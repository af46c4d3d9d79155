import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { extname } from 'node:path';
import type { Router } from '@koa/router';
import type { Visit } from '../oidc/contract.js';

const FOLDER = new URL('../../assets/', import.meta.url);

/** Each file gets a route of its own, so no part of a request ever becomes a file name. */
export function addAssetRoutes(router: Router<Visit>, names: readonly string[]): void {
  for (const name of names) {
    const content = readFileSync(new URL(name, FOLDER));
    const etag = `"${createHash('sha256').update(content).digest('base64url')}"`;

    router.get(`/assets/${name}`, (ctx) => {
      ctx.set({ ETag: etag, 'Cache-Control': 'no-cache', 'X-Content-Type-Options': 'nosniff' });
      ctx.type = extname(name);
      ctx.body = content;
      if (ctx.fresh) ctx.status = 304;
    });
  }
}
