import type { Configuration, Grant as EngineGrant, KoaContextWithOIDC } from 'oidc-provider';
import { epochSeconds } from '../store/clock.js';
import type { Ask } from '../tokens/access.js';
import { namesOf } from '../tokens/api-choice.js';
import { listed } from '../tokens/refusal.js';
import { narrowToUser, planSignIn, type SignInPlan } from '../tokens/sign-in-plan.js';
import { askOf, decided } from './ask.js';
import type { ClientPairs } from './clients.js';
import { errors } from './engine-internals.js';
import { exchangeOf, present } from './exchange.js';
import { grantPayload } from './grant-adapters.js';
import type { EngineParts } from './parts.js';

export const CODE_LIFETIME = 60;

/** Carries the request's ask across the sign-in page. Whatever a client sends under this name is overwritten. */
const ASK_PARAM = 'issuant_ask';

/** The engine's hooks that decide what an authorization request grants. */
export function authorizationSettings(
  { config, grants, clock }: EngineParts,
  clients: ClientPairs,
): Pick<Configuration, 'extraParams' | 'loadExistingGrant'> {
  function planOf(ctx: KoaContextWithOIDC): SignInPlan {
    const params = present(ctx.oidc.params, 'parameters');
    const ask = JSON.parse(String(params[ASK_PARAM])) as Ask; // Written below, and by nothing else.
    const plan = decided(() => planSignIn(config, clients.ours(ctx.oidc.client), ask));
    params.scope = plan.scopes.join(' ');
    return plan;
  }

  // Each sign-in gets a grant of its own, so that revoking one family of refresh tokens leaves the others alone.
  async function startGrant(ctx: KoaContextWithOIDC): Promise<EngineGrant> {
    const exchange = exchangeOf(ctx);
    const client = clients.ours(ctx.oidc.client);
    const user = present(exchange.user, 'user');
    const plan = narrowToUser(config, planOf(ctx), user);
    if (plan.leftOut.length > 0) {
      const scopes = listed(plan.leftOut.slice(0, 20));
      exchange.visit.log.info({ client: client.id, user: user.id, scopes }, 'scopes left out of a sign-in');
    }
    if (plan.scopes.length === 0) throw new errors.AccessDenied('the roles of this user carry none of these scopes');

    const given = { userId: user.id, clientId: client.id, scopes: plan.scopes, apis: namesOf(plan.apis) };
    if (client.thirdParty) exchange.consent = given;
    const grant = await grants.start(
      {
        ...given,
        defaultApi: plan.defaultApi?.name,
        createdAt: epochSeconds(clock),
        authTime: ctx.oidc.session?.loginTs,
      },
      clock() + (CODE_LIFETIME + client.lifetimes.accessToken) * 1000,
    );
    return new ctx.oidc.provider.Grant(grantPayload(grant));
  }

  return {
    extraParams: {
      [ASK_PARAM](ctx) {
        present(ctx.oidc.params, 'parameters')[ASK_PARAM] = JSON.stringify(askOf(ctx));
        planOf(ctx);
      },
    },
    loadExistingGrant: startGrant,
  };
}
