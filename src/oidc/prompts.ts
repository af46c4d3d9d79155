import type { interactionPolicy as Policy, KoaContextWithOIDC } from 'oidc-provider';
import { interactionPolicy } from './engine-internals.js';
import { exchangeOf, present } from './exchange.js';
import type { EngineParts } from './parts.js';

/** When a person must sign in, and when they must consent. */
export function prompts({ consents }: EngineParts): Policy.Prompt[] {
  const { base, Check } = interactionPolicy;
  const policy = base();

  present(policy.get('login'), 'login prompt').checks.add(
    new Check('no_user', 'the user has to sign in', 'login_required', (ctx) => !ctx.oidc.account),
  );

  async function needsConsent(ctx: KoaContextWithOIDC): Promise<boolean> {
    const { consent } = exchangeOf(ctx);
    return consent !== undefined && (ctx.oidc.promptPending('consent') || !(await consents.covers(consent)));
  }
  const { checks } = present(policy.get('consent'), 'consent prompt');
  checks.clear();
  checks.add(
    new Check('third_party', 'the user has to allow this client', 'consent_required', needsConsent, (ctx) => ({
      consent: exchangeOf(ctx).consent,
    })),
  );
  return policy;
}
