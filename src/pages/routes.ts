import { Router } from '@koa/router';
import type { Config } from '../config/model.js';
import type { Directory } from '../directory/directory.js';
import type { KeySet } from '../keys/key-set.js';
import type { Engine, Visit } from '../oidc/contract.js';
import { addAssetRoutes } from './assets.js';
import { createCsrf } from './csrf.js';
import { addDeviceRoutes } from './device-routes.js';
import { homePage } from './home-page.js';
import { addInteractionRoutes } from './interaction-routes.js';
import { createLayout, LAYOUT_ASSETS } from './layout.js';
import { sendPage } from './page-headers.js';
import { addTryItRoutes } from './try-it/routes.js';

interface Parts {
  config: Config;
  directory: Directory;
  engine: Engine;
  keys: KeySet;
}

/** The routes see URLs without the issuer's path. */
export function createPageRoutes({ config, directory, engine, keys }: Parts): Router<Visit> {
  const router = new Router<Visit>({ sensitive: true });
  const layout = createLayout(config);
  const csrf = createCsrf(config.issuer, keys);

  addAssetRoutes(router, [...LAYOUT_ASSETS, 'question.js', 'send-form.js']);
  addInteractionRoutes(router, { issuer: config.issuer, directory, engine, csrf, layout });
  addDeviceRoutes(router, { issuer: config.issuer, engine, csrf, layout });

  if (config.development) {
    addTryItRoutes(router, config, layout);
  } else {
    router.get('/', (ctx) => {
      sendPage(ctx, 200, layout(homePage(config.issuer)));
    });
  }
  return router;
}
