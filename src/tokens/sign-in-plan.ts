import type { Api, Client, Config, User } from '../config/model.js';
import { OPENID_SCOPES } from '../config/reserved.js';
import { newGrantId, type Grant } from '../directory/grants.js';
import type { Ask } from './access.js';
import { apisOf, namedApis, namesOf, refuseScopesOutside, scopesOn } from './api-choice.js';
import { scopesOpenTo } from './permissions.js';
import { listed, Refusal } from './refusal.js';

/** What a sign-in will give. */
export interface SignInPlan {
  scopes: string[];
  apis: Api[];
  defaultApi?: Api;
  /** Asked for and not given, with no error (OIDC Core §3.1.2.1). */
  leftOut: string[];
}

/** The part that does not depend on the user, so that a wrong request is refused before anyone types a password. */
export function planSignIn(config: Config, client: Client, ask: Ask): SignInPlan {
  const choices = apisOf(config, client);
  const named = namedApis(config, ask.targets, choices);
  const declared = [...config.apis.values()].flatMap((api) => api.scopes);
  const apiScopes = ask.scopes.filter((scope) => declared.includes(scope));
  refuseScopesOutside(client, apiScopes);

  const elsewhere = apiScopes.filter((scope) => !named.some((api) => api.scopes.includes(scope)));
  const covered = [...named, ...choices.filter((api) => api.scopes.some((scope) => elsewhere.includes(scope)))];
  const apis = covered.length === 0 && choices.length === 1 ? choices : covered;

  const openIdScopes = OPENID_SCOPES.filter(
    (scope) => scope !== 'offline_access' || client.grants.includes('refresh_token'),
  );
  // RFC 6749 §3.3: a request with no scope gets a default.
  const scopes =
    ask.scopes.length === 0
      ? [...new Set(apis.flatMap((api) => scopesOn(api, client)))]
      : ask.scopes.filter((scope) => apiScopes.includes(scope) || openIdScopes.includes(scope));
  if (scopes.length === 0) {
    const apiAdvice = choices.length > 0 ? ` or a scope of ${listed(namesOf(choices))}` : '';
    throw new Refusal('invalid_scope', `the request holds no known scope. Ask for openid${apiAdvice}`);
  }

  const leftOut = ask.scopes.filter((scope) => !scopes.includes(scope));
  return { scopes, apis, defaultApi: named.length === 1 ? named[0] : undefined, leftOut };
}

/** Takes out the scopes that `rbac` keeps from this user. */
export function narrowToUser(config: Config, plan: SignInPlan, user: User): SignInPlan {
  const open = [...OPENID_SCOPES, ...plan.apis.flatMap((api) => scopesOpenTo(config, api, user))];
  return {
    ...plan,
    scopes: plan.scopes.filter((scope) => open.includes(scope)),
    leftOut: [...plan.leftOut, ...plan.scopes.filter((scope) => !open.includes(scope))],
  };
}

/** Each sign-in gets a grant of its own, so that revoking one family of refresh tokens leaves the others alone. */
export function grantFor(
  plan: SignInPlan,
  { client, user }: { client: Client; user: User },
  signedIn: Pick<Grant, 'stamp' | 'createdAt' | 'authTime' | 'amr' | 'sid'>,
): Grant {
  return {
    ...signedIn,
    id: newGrantId(),
    userId: user.id,
    clientId: client.id,
    scopes: plan.scopes,
    leftOut: plan.leftOut.length > 0 ? plan.leftOut : undefined,
    apis: namesOf(plan.apis),
    defaultApi: plan.defaultApi?.name,
  };
}
