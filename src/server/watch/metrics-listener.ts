import type { RequestListener } from 'node:http';
import { Router } from '@koa/router';
import Koa from 'koa';
import type { Logger } from 'pino';
import type { Reports } from './reports.js';

/** For a port that only the operator's network reaches: it asks for no token. */
export function createMetricsListener(reports: Reports, log: Logger): RequestListener {
  const router = new Router({ sensitive: true });
  for (const [name, report] of Object.entries(reports)) router.get(`/${name}`, report);
  const app = new Koa();
  app.on('error', (error: Error) => {
    log.warn({ reason: error.message }, 'a request to the metrics listener failed');
  });
  const answer = app.use(router.routes()).use(router.allowedMethods()).callback();
  return (req, res) => void answer(req, res);
}
