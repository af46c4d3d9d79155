export { rolesOf, scopesOf, type Claims } from './claims.js';
export type { ExpressMiddleware, ExpressRequest } from './express.js';
export { createGuard, type CheckResult, type Guard } from './guard.js';
export type { KoaMiddleware } from './koa.js';
export { anonymous, type RoutePolicy } from './marks.js';
export type { GuardOptions, SchemeOptions } from './options.js';
export type { Policy } from './policy.js';
export type { IsFirstUse } from './used-proofs.js';
