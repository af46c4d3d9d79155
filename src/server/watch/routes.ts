import { Router } from '@koa/router';
import type { Visit } from '../../oidc/contract.js';
import { requireMetricsToken, type TokenCheckParts } from './metrics-access.js';
import type { Readiness } from './reports.js';
import type { Watch } from './watch.js';

interface Parts extends TokenCheckParts {
  watch: Watch;
  readiness: () => Readiness;
}

/** The routes see URLs without the issuer's path. */
export function createWatchRoutes(parts: Parts): Router<Visit> {
  const { watch, readiness } = parts;
  watch.observeReadiness(readiness);
  const router = new Router<Visit>({ sensitive: true });
  router.get('/healthz', watch.reports.healthz);
  router.get('/readyz', watch.reports.readyz);
  router.get('/metrics', requireMetricsToken(parts), watch.reports.metrics);
  return router;
}
