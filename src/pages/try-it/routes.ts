import { createHash } from 'node:crypto';
import type { Router } from '@koa/router';
import type { Config } from '../../config/model.js';
import type { Visit } from '../../oidc/contract.js';
import { addAssetRoutes } from '../assets.js';
import type { Layout } from '../layout.js';
import { PAGE_HEADERS, sendPage } from '../page-headers.js';
import { readBody } from '../request-body.js';
import { tryItPage } from './page.js';

// RFC 7636 §4.1
const LONGEST_VERIFIER = 128;

export function addTryItRoutes(router: Router<Visit>, config: Config, layout: Layout): void {
  addAssetRoutes(router, ['try-it/app.js', 'try-it/client.js', 'try-it/copy.js', 'try-it/jwt.js', 'try-it/style.css']);

  router.get('/', (ctx) => {
    sendPage(ctx, 200, layout(tryItPage(config)));
  });

  // On plain http away from loopback a browser has no `crypto.subtle`, so the page has its PKCE verifier hashed here.
  router.post('/try-it/challenge', async (ctx) => {
    const verifier = await readBody(ctx.req, LONGEST_VERIFIER);
    ctx.set(PAGE_HEADERS);
    ctx.body = createHash('sha256').update(verifier).digest('base64url');
  });
}
