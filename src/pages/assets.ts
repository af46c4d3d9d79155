import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { extname, join } from 'node:path';
import type { Router } from '@koa/router';
import type { Visit } from '../oidc/contract.js';
import { fixedContent } from './fixed-content.js';

const FOLDER = new URL('../../assets/', import.meta.url);

/** Each file gets a route of its own, so no part of a request ever becomes a file name. */
export function addAssetRoutes(router: Router<Visit>, names: readonly string[]): void {
  for (const name of names) addFileRoute(router, name, () => new URL(name, FOLDER));
}

export function addWebAuthnLibraryRoute(router: Router<Visit>): void {
  // The package does not export its one-file build, so that is found from its entry point.
  addFileRoute(router, 'simplewebauthn.js', () =>
    join(createRequire(import.meta.url).resolve('@simplewebauthn/browser'), '../../dist/bundle/index.umd.min.js'),
  );
}

/** The file is read on the first request for it. */
function addFileRoute(router: Router<Visit>, name: string, locate: () => URL | string): void {
  let send: ReturnType<typeof fixedContent> | undefined;
  router.get(`/assets/${name}`, (ctx) => {
    send ??= fixedContent(extname(name), readFileSync(locate()));
    send(ctx);
  });
}
