import type { KoaContextWithOIDC, Provider, TokenEndpointGrantContext } from 'oidc-provider';
import { BY_PASSWORD } from '../config/assurance.js';
import type { Client, User } from '../config/model.js';
import { createStoreGrowth } from '../directory/store-growth.js';
import { LimitError } from '../directory/limit-error.js';
import { epochSeconds } from '../store/clock.js';
import { grantFor, narrowToUser, planSignIn } from '../tokens/sign-in-plan.js';
import { userAccess } from '../tokens/user-access.js';
import { askOf, decided } from './ask.js';
import type { ClientPairs } from './clients.js';
import { errors, provenKey } from './engine-internals.js';
import { exchangeOf } from './exchange.js';
import type { EngineParts } from './parts.js';
import { isSecondFactorDue } from './second-factor.js';
import { answerSignIn } from './sign-in-answer.js';

const NEEDS_SECOND_FACTOR =
  'this sign-in needs a second factor, which the password grant cannot ask for. Use the authorization code or device flow';

async function signIn(parts: EngineParts, ctx: KoaContextWithOIDC, client: Client): Promise<User> {
  const { username, password, acr_values: acrValues } = ctx.oidc.params ?? {};
  if (typeof username !== 'string' || typeof password !== 'string') {
    throw new errors.InvalidRequest('the password grant needs username and password');
  }
  const { audit, address } = exchangeOf(ctx).visit;
  const check = await parts.directory.checkPassword(username, password, address);
  const user = check.result === 'ok' ? check.user.id : check.userId;
  const isDue = check.result === 'ok' && (await isSecondFactorDue(parts, check.user, { client, acrValues }));
  const result = isDue ? 'second_factor_due' : check.result;
  audit({ event: 'sign_in', method: 'password', result, client: client.id, user });
  if (isDue) throw new errors.CustomOIDCProviderError('invalid_grant', NEEDS_SECOND_FACTOR);
  if (check.result === 'ok') return check.user;
  if (check.result === 'throttled') throw new LimitError(429, 'too many failed sign-ins', check.retryAfter * 1000);
  throw new errors.CustomOIDCProviderError('invalid_grant', 'wrong username or password');
}

/** RFC 6749 §4.3, as a way out of a hand-made login endpoint. It is a sign-in like any other, without the page. */
export function addPasswordGrant(provider: Provider, parts: EngineParts, clients: ClientPairs): void {
  const { config, keys, limits, store, directory, grants, accessTokens, refreshTokens, clock } = parts;
  const growth = createStoreGrowth(config, keys, limits);

  async function handle(ctx: TokenEndpointGrantContext): Promise<void> {
    const client = clients.ours(ctx.oidc.client);
    const ask = askOf(ctx);
    const plan = decided(() => planSignIn(config, client, ask));
    const jkt = await provenKey(ctx);
    const user = await signIn(parts, ctx, client);
    const now = epochSeconds(clock);
    const signedIn = { stamp: directory.stampOf(user), createdAt: now, authTime: now, amr: BY_PASSWORD };
    const grant = grantFor(narrowToUser(config, plan, user), { client, user }, signedIn);
    const access = { ...decided(() => userAccess(config, { client, user, grant }, { ...ask, scopes: [] })), jkt };

    await growth.admitCode(user.id);
    const token = await accessTokens.mint(access);
    const family = grant.scopes.includes('offline_access') ? refreshTokens.newFamily(grant.id, client, jkt) : undefined;
    const keepUntil = family?.keepUntil ?? clock() + token.expiresIn * 1000;
    await store.commit([grants.creation({ ...grant, refresh: family?.refresh }, keepUntil)]);
    await answerSignIn(ctx, { grant, user, access, token, refreshToken: family?.token });
  }
  provider.registerGrantType('password', handle, ['username', 'password', 'scope', 'acr_values']);
}
