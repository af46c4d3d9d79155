import type { Configuration, Grant as EngineGrant, KoaContextWithOIDC } from 'oidc-provider';
import { epochSeconds } from '../store/clock.js';
import type { Ask } from '../tokens/access.js';
import { listed } from '../tokens/refusal.js';
import { grantFor, narrowToUser, planSignIn, type SignInPlan } from '../tokens/sign-in-plan.js';
import { askOf, decided } from './ask.js';
import type { ClientPairs } from './clients.js';
import { exchangeOf, present, sessionStamp } from './exchange.js';
import { grantPayload } from './grant-adapters.js';
import type { EngineParts } from './parts.js';
import { methodsOf } from './sign-in-proof.js';

/** Carries the request's ask across the sign-in page. Whatever a client sends under this name is overwritten. */
export const ASK_PARAM = 'issuant_ask';

/** The engine's hooks that decide what an authorization request grants. */
export function authorizationSettings(
  { config, clock }: EngineParts,
  clients: ClientPairs,
): Pick<Configuration, 'extraParams' | 'loadExistingGrant'> {
  function planOf(ctx: KoaContextWithOIDC): SignInPlan {
    const params = present(ctx.oidc.params, 'parameters');
    const ask = JSON.parse(String(params[ASK_PARAM])) as Ask; // Written below, and by nothing else.
    const plan = decided(() => planSignIn(config, clients.ours(ctx.oidc.client), ask));
    params.scope = plan.scopes.join(' ');
    return plan;
  }

  function draftGrant(ctx: KoaContextWithOIDC): EngineGrant {
    const exchange = exchangeOf(ctx);
    const client = clients.ours(ctx.oidc.client);
    const user = present(exchange.user, 'user');
    const plan = narrowToUser(config, planOf(ctx), user);
    if (plan.leftOut.length > 0) {
      const scopes = listed(plan.leftOut.slice(0, 20));
      exchange.visit.log.info({ client: client.id, user: user.id, scopes }, 'scopes left out of a sign-in');
    }
    const session = present(ctx.oidc.session, 'session');
    session.ensureClientContainer(client.id);
    exchange.grant = grantFor(
      plan,
      { client, user },
      {
        stamp: present(sessionStamp(ctx), 'stamp'),
        createdAt: epochSeconds(clock),
        authTime: session.loginTs,
        amr: methodsOf(session),
        sid: client.backchannelLogoutUri ? session.sidFor(client.id) : undefined,
      },
    );
    return new ctx.oidc.provider.Grant(grantPayload(exchange.grant));
  }

  return {
    extraParams: {
      [ASK_PARAM](ctx) {
        // A pushed request has been here already, and the engine has put back its parameters.
        const isPushed = ctx.oidc.entities.PushedAuthorizationRequest !== undefined;
        if (!isPushed) present(ctx.oidc.params, 'parameters')[ASK_PARAM] = JSON.stringify(askOf(ctx));
        planOf(ctx);
      },
    },
    loadExistingGrant: draftGrant,
  };
}
