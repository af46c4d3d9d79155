import { ROUTES } from '../../oidc/routes.js';

const BY_PATH = [
  [ROUTES.userinfo, 'userinfo'],
  [ROUTES.device_authorization, 'device_code'],
  [ROUTES.jwks, 'jwks'],
  ['/.well-known/openid-configuration', 'discovery'],
  ['/.well-known/oauth-authorization-server', 'discovery'],
  ['/forgot-password', 'forgot_password'],
  ['/set-password', 'set_password'],
  ['/healthz', 'healthz'],
  ['/readyz', 'readyz'],
  ['/metrics', 'metrics'],
  ['', 'home'],
] as const;

const BY_FIRST_SEGMENT = [
  [ROUTES.authorization, 'authorize'],
  [ROUTES.end_session, 'logout'],
  ['/interaction', 'interaction'],
  [ROUTES.code_verification, 'device'],
  ['/account', 'account'],
  ['/check', 'check'],
  ['/admin', 'admin'],
  ['/assets', 'assets'],
] as const;

export type Route = (typeof BY_PATH)[number][1] | (typeof BY_FIRST_SEGMENT)[number][1] | 'token' | 'other';

const byPath: ReadonlyMap<string, Route> = new Map(BY_PATH);
const byFirstSegment: ReadonlyMap<string, Route> = new Map(BY_FIRST_SEGMENT);

/** One of a fixed set of names for a path below the issuer's, in whichever spelling the engine accepts. */
export function routeOf(path: string): Route {
  const plain = path.toLowerCase().replace(/\/$/, '');
  // A request that is too large is refused while the issuer's path is still on its URL.
  if (plain.endsWith(ROUTES.token)) return 'token';
  return byPath.get(plain) ?? byFirstSegment.get(plain.split('/', 2).join('/')) ?? 'other';
}
