import type { Router } from '@koa/router';
import type { Visit } from '../../oidc/contract.js';
import type { PageParts } from '../parts.js';

export const addPasswordLinkRoutes: (router: Router<Visit>, parts: PageParts) => void = () => undefined;
