import { decodeJwt } from 'jose';
import type { interactionPolicy as Policy, KoaContextWithOIDC } from 'oidc-provider';
import { isMultiFactor } from '../config/assurance.js';
import { foldLoginName } from '../config/login-name.js';
import type { Consent } from '../directory/consents.js';
import type { ClientPairs } from './clients.js';
import { isDeviceApproval } from './device-approval.js';
import { errors, interactionPolicy } from './engine-internals.js';
import { exchangeOf, present } from './exchange.js';
import type { EngineParts } from './parts.js';
import { isSecondFactorDue, STEP_UP } from './second-factor.js';

function consentFor(ctx: KoaContextWithOIDC): Consent {
  const { userId, clientId, scopes, apis } = present(exchangeOf(ctx).grant, 'grant');
  return { userId, clientId, scopes, apis };
}

/** Compared with the session's user alone, so that the answer does not tell whether the hint names anyone. */
function hintsAtAnotherUser(ctx: KoaContextWithOIDC): boolean {
  const hint = ctx.oidc.params?.login_hint;
  const { user } = exchangeOf(ctx);
  if (typeof hint !== 'string' || !user) return false;
  const isNamed = [user.username, user.email].some((name) => name && foldLoginName(name) === foldLoginName(hint));
  return !isNamed && hint !== user.id;
}

/** OIDC Core §3.1.2.2. The engine verifies the hint and compares it before the sign-in page, but not after it. */
function refuseUnexpectedUser({ oidc }: KoaContextWithOIDC): false {
  const hint = oidc.params?.id_token_hint;
  if (
    oidc.route === 'resume' &&
    oidc.account &&
    typeof hint === 'string' &&
    decodeJwt(hint).sub !== oidc.account.accountId
  ) {
    throw new errors.LoginRequired('the user who signed in is not the one that id_token_hint names');
  }
  return false;
}

/** On the page just answered, or on an earlier page of this request: see interaction-answers.ts. */
function hasSignedInForThis({ oidc: { result, account } }: KoaContextWithOIDC): boolean {
  return account !== undefined && (result?.login?.accountId ?? result?.signedInAs) === account.accountId;
}

function hasJustConsented({ oidc }: KoaContextWithOIDC): boolean {
  return oidc.entities.Interaction?.prompt.name === 'consent' && oidc.result?.consent !== undefined;
}

/** When a person must sign in, and when they must consent. */
export function prompts(parts: EngineParts, clients: ClientPairs): Policy.Prompt[] {
  const { consents } = parts;
  const { base, Check, Prompt } = interactionPolicy;
  const policy = base();

  const login = present(policy.get('login'), 'login prompt');
  login.checks.push(
    new Check('no_user', 'the user has to sign in', 'login_required', (ctx) => !ctx.oidc.account),
    new Check('login_hint', 'login_hint does not name the signed-in user', 'login_required', hintsAtAnotherUser),
    new Check('expected_user', 'another user signed in', 'login_required', refuseUnexpectedUser),
  );
  for (const reason of ['login_prompt', 'max_age', 'login_hint']) {
    const rule = present(login.checks.get(reason), `${reason} check`);
    const { check } = rule;
    rule.check = (ctx) => !hasSignedInForThis(ctx) && check(ctx);
  }
  policy.add(new Prompt({ name: 'select_account', requestable: true }), 1);

  // Every code and every device approval passes here, whatever the pages were told.
  async function lacksSecondFactor(ctx: KoaContextWithOIDC): Promise<boolean> {
    const { session, client, params } = ctx.oidc;
    if (isMultiFactor(session?.amr)) return false;
    const request = { client: clients.ours(client), acrValues: params?.acr_values };
    return isSecondFactorDue(parts, present(exchangeOf(ctx).user, 'user'), request);
  }
  const stepUp = new Check(STEP_UP, 'the user has to show a second factor', 'login_required', lacksSecondFactor);
  policy.add(new Prompt({ name: STEP_UP }, stepUp), 2);

  // The engine asks this only when no sign-in is due, so the grant is that of the right user.
  async function needsConsent(ctx: KoaContextWithOIDC): Promise<boolean> {
    const wanted = consentFor(ctx);
    if (wanted.scopes.length === 0) throw new errors.AccessDenied('the roles of this user carry none of these scopes');
    // RFC 8628 §5.4: anyone can send a person a code, so no earlier consent stands in for this one.
    if (isDeviceApproval(ctx)) return !hasJustConsented(ctx);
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
