import type { interactionPolicy as Policy, KoaContextWithOIDC } from 'oidc-provider';
import type { Consent } from '../directory/consents.js';
import type { ClientPairs } from './clients.js';
import { errors, interactionPolicy } from './engine-internals.js';
import { exchangeOf, present } from './exchange.js';
import type { EngineParts } from './parts.js';

function consentFor(ctx: KoaContextWithOIDC): Consent {
  const { userId, clientId, scopes, apis } = present(exchangeOf(ctx).grant, 'grant');
  return { userId, clientId, scopes, apis };
}

/** When a person must sign in, and when they must consent. */
export function prompts({ consents }: EngineParts, clients: ClientPairs): Policy.Prompt[] {
  const { base, Check } = interactionPolicy;
  const policy = base();

  present(policy.get('login'), 'login prompt').checks.add(
    new Check('no_user', 'the user has to sign in', 'login_required', (ctx) => !ctx.oidc.account),
  );

  // The engine asks this only when no sign-in is due, so the grant is that of the right user.
  async function needsConsent(ctx: KoaContextWithOIDC): Promise<boolean> {
    const wanted = consentFor(ctx);
    if (wanted.scopes.length === 0) throw new errors.AccessDenied('the roles of this user carry none of these scopes');
    if (!clients.ours(ctx.oidc.client).thirdParty) return false;
    return ctx.oidc.promptPending('consent') || !(await consents.covers(wanted));
  }
  const { checks } = present(policy.get('consent'), 'consent prompt');
  checks.clear();
  checks.add(
    new Check('third_party', 'the user has to allow this client', 'consent_required', needsConsent, (ctx) => ({
      consent: consentFor(ctx),
    })),
  );
  return policy;
}
