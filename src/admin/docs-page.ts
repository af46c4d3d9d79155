// Swagger UI, from this server alone.
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { extname } from 'node:path';
import type { Router } from '@koa/router';
import { ADMIN_DOCS_REDIRECT_PATH } from '../config/admin-docs-client.js';
import { basePathOf, urlBelow } from '../config/issuer-url.js';
import { ADMIN_DOCS_CLIENT_ID } from '../config/reserved.js';
import type { Visit } from '../oidc/contract.js';
import { html } from '../pages/html.js';
import { PAGE_HEADERS, sendPage } from '../pages/page-headers.js';
import { DOCS_PATH, OPENAPI_PATH } from './paths.js';

const SWAGGER_FILES = ['swagger-ui.css', 'swagger-ui-bundle.js', 'oauth2-redirect.html', 'oauth2-redirect.js'];
const OWN_FILES = ['admin-docs.js', 'icon.svg'];

// Swagger UI's style sheet holds its icons as data URLs.
const POLICY = PAGE_HEADERS['Content-Security-Policy']?.replace("img-src 'self'", "img-src 'self' data:") ?? '';

function locate(name: string): string | URL {
  return OWN_FILES.includes(name)
    ? new URL(`../../assets/${name}`, import.meta.url)
    : createRequire(import.meta.url).resolve(`swagger-ui-dist/${name}`);
}

function pageFor(issuer: string): string {
  const base = basePathOf(issuer);
  const files = `${base}${DOCS_PATH}`;
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>Issuant admin API</title>
        <link rel="icon" href="${files}/icon.svg" />
        <link rel="stylesheet" href="${files}/swagger-ui.css" />
      </head>
      <body>
        <noscript
          >This page needs JavaScript. <a href="${base}${OPENAPI_PATH}">The OpenAPI document</a> does not.</noscript
        >
        <div
          id="docs"
          data-document="${base}${OPENAPI_PATH}"
          data-client-id="${ADMIN_DOCS_CLIENT_ID}"
          data-redirect-uri="${urlBelow(issuer, ADMIN_DOCS_REDIRECT_PATH)}"
        ></div>
        <script src="${files}/swagger-ui-bundle.js"></script>
        <script type="module" src="${files}/admin-docs.js"></script>
      </body>
    </html>`.toString();
}

/** Each file gets a route of its own, so no part of a request ever becomes a file name. */
export function addDocsRoutes(router: Router<Visit>, issuer: string): void {
  router.get(DOCS_PATH, (ctx) => {
    sendPage(ctx, 200, pageFor(issuer));
    ctx.set('Content-Security-Policy', POLICY);
  });
  for (const name of [...SWAGGER_FILES, ...OWN_FILES]) {
    router.get(`${DOCS_PATH}/${name}`, async (ctx) => {
      const file = locate(name);
      const { size } = await stat(file);
      ctx.set(PAGE_HEADERS);
      ctx.type = extname(name);
      ctx.body = createReadStream(file);
      ctx.length = size;
    });
  }
}
