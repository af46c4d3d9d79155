import { Router } from '@koa/router';
import type { Visit } from '../oidc/contract.js';
import { noticeOwnChanges } from './account/owner-notices.js';
import { addAccountRoutes } from './account/routes.js';
import { addAssetRoutes, addWebAuthnLibraryRoute } from './assets.js';
import { addBrandingRoutes } from './branding.js';
import { createCsrf } from './csrf.js';
import { addDeviceRoutes } from './device-routes.js';
import { FACTOR_FILES } from './factors/assets.js';
import { homePage } from './home-page.js';
import { addInteractionRoutes } from './interaction-routes.js';
import { createLayout, LAYOUT_ASSETS } from './layout.js';
import { sendPage } from './page-headers.js';
import type { PageParts } from './parts.js';
import { addPasswordLinkRoutes } from './password-links/routes.js';
import { addTryItRoutes } from './try-it/routes.js';

/** The routes see URLs without the issuer's path. */
export function createPageRoutes(given: Omit<PageParts, 'csrf' | 'layout'>): Router<Visit> {
  const { config, engine, keys } = given;
  const router = new Router<Visit>({ sensitive: true });
  const layout = createLayout(config);
  const csrf = createCsrf(config.issuer, keys);
  const parts = { ...given, csrf, layout };

  if (config.mail) router.use(noticeOwnChanges(parts));
  addAssetRoutes(router, [...LAYOUT_ASSETS, ...FACTOR_FILES, 'double-click.js', 'question.js', 'send-form.js']);
  addWebAuthnLibraryRoute(router);
  addInteractionRoutes(router, parts);
  addDeviceRoutes(router, { issuer: config.issuer, engine, csrf, layout });
  addBrandingRoutes(router, parts);
  addAccountRoutes(router, parts);
  addPasswordLinkRoutes(router, parts);

  if (config.development) {
    addTryItRoutes(router, config, layout);
  } else {
    router.get('/', (ctx) => {
      sendPage(ctx, 200, layout(homePage(config.issuer)));
    });
  }
  return router;
}
