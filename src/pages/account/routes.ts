import type { Router, RouterMiddleware } from '@koa/router';
import type { Visit } from '../../oidc/contract.js';
import { addAssetRoutes } from '../assets.js';
import type { PageParts } from '../parts.js';

const PATHS = '/account{/:place}';

/** The pages load on their first request, since they bring the schemas that manage users. */
export function addAccountRoutes(router: Router<Visit>, parts: PageParts): void {
  const answer: RouterMiddleware<Visit> = async (ctx) => {
    const { answerAccountRequest } = await import('./gate.js');
    await answerAccountRequest(ctx, parts);
  };
  addAssetRoutes(router, ['account.css']);
  router.get(PATHS, answer);
  router.post(PATHS, answer);
}
