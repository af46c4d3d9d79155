import type { RequestListener } from 'node:http';
import Koa from 'koa';
import type { Logger } from 'pino';
import { adminOnDemand } from '../admin/on-demand.js';
import type { Config } from '../config/model.js';
import { consentsIn } from '../directory/consents.js';
import { createDirectory } from '../directory/directory.js';
import type { Errands } from '../directory/errands.js';
import { grantsIn } from '../directory/grants.js';
import type { Limits } from '../directory/limits.js';
import type { KeyRing } from '../keys/key-ring.js';
import type { KeySet } from '../keys/key-set.js';
import type { Visit } from '../oidc/contract.js';
import { createEngine } from '../oidc/engine.js';
import { createEnginePages } from '../pages/engine-pages.js';
import { createPageRoutes } from '../pages/routes.js';
import type { Clock } from '../store/clock.js';
import type { Store } from '../store/store.js';
import { createAccessTokens } from '../tokens/access-tokens.js';
import { createRefreshTokens } from '../tokens/refresh-tokens.js';
import { readableRefusals } from './back-channel.js';
import { createTokenStatus } from '../tokens/token-status.js';
import { belowIssuerPath } from './base-path.js';
import { clientAddress } from './client-address.js';
import { forwardAuth } from './forward-auth.js';
import { postedNavigation } from './posted-navigation.js';
import { answerProblems } from './problems.js';
import { protocolRequests } from './protocol-requests.js';
import { requestBounds } from './request-bounds.js';
import { requestLog } from './request-log.js';
import { withShortPath } from './short-path.js';
import { createWatchRoutes } from './watch/routes.js';
import type { Watch } from './watch/watch.js';

export interface AppParts {
  config: Config;
  store: Store;
  keys: KeySet;
  ring: KeyRing;
  clock: Clock;
  log: Logger;
  limits: Limits;
  errands: Errands;
  watch: Watch;
  readiness: () => { stopping: boolean };
}

/** The whole issuer for one config and one key set. */
export function createApp(parts: AppParts): RequestListener {
  const { config, store, keys, clock, log, limits, watch, readiness } = parts;
  const directory = createDirectory(config, keys, limits);
  const grants = grantsIn(store);
  const pages = createEnginePages(config);
  const accessTokens = createAccessTokens({ config, keys, clock });
  const tokenStatus = createTokenStatus({ config, store, directory, grants, accessTokens });
  const engine = createEngine({
    ...{ config, store, keys, clock, directory, grants, pages, limits, accessTokens, tokenStatus },
    consents: consentsIn(store),
    refreshTokens: createRefreshTokens({ grants, keys, clock }),
  });

  const app = new Koa<Visit>();
  // What reaches Koa's own handler is a connection that broke.
  app.silent = true;
  app.use(requestLog(log, watch));
  app.use(clientAddress(config));
  app.use(readableRefusals(directory));
  app.use(answerProblems(pages));
  app.use(belowIssuerPath(config.issuer));
  app.use(forwardAuth(config, tokenStatus));
  app.use(requestBounds());
  app.use(createWatchRoutes({ config, watch, directory, accessTokens, readiness }).routes());
  app.use(adminOnDemand({ ...parts, tokenStatus }));
  app.use(postedNavigation(config.issuer));
  app.use(createPageRoutes({ ...parts, directory, engine }).routes());
  app.use(protocolRequests({ config, directory, engine }));

  const answer = app.callback();
  return withShortPath({ config, directory, accessTokens, watch, log }, (req, res) => void answer(req, res));
}
