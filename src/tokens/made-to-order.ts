// Tokens with claims of the developer's choice, for `issuant token create` and issuant/testing.
import { randomUUID } from 'node:crypto';
import { BY_PASSWORD, lacksMfa, withSecondFactor } from '../config/assurance.js';
import { ConfigError } from '../config/errors.js';
import { foldLoginName } from '../config/login-name.js';
import type { Api, Config, CustomClaims, Json, User } from '../config/model.js';
import { OPENID_SCOPES, PROTOCOL_CLAIMS, TRY_IT_CLIENT_ID } from '../config/reserved.js';
import type { KeySet } from '../keys/key-set.js';
import { epochSeconds, type Clock } from '../store/clock.js';
import { findApi, namesOf } from './api-choice.js';
import { accessClaims, type Claims } from './claims.js';
import { proofOf, type DevelopmentToken } from './development-tokens.js';
import { signJwt } from './signature.js';

export interface Order {
  /** A declared user's id, username or email address, or any other name. */
  name: string;
  /** Names or audiences of APIs, or audiences that no API has. The first API gives the profile. */
  audiences?: readonly string[];
  scopes?: readonly string[];
  /** Default: those of the declared user. */
  roles?: readonly string[];
  claims?: CustomClaims;
  /** As after a sign-in with a password and a code. Default: a password alone. */
  mfa?: boolean;
  /** Milliseconds since the epoch, as is `expiresAt`. */
  notBefore?: number;
  expiresAt: number;
}

export interface OrderedToken extends DevelopmentToken {
  value: string;
  /** The first API among the audiences. */
  api?: Api;
  /** How it differs from any token that a client could get. */
  warnings: string[];
}

const MAX_TOKEN_LENGTH = 16_000;
const LACKS_MFA = 'A second factor is required of this user, so without --mfa the issuer calls the token inactive.';
const ROLE_CLAIMS = ['role', 'roles'];
const SCOPE_CLAIMS = ['scope', 'scp'];
/** Reserved for ID tokens. In an access token they replace nothing. */
const PERSONAL_CLAIMS = ['name', 'email', 'email_verified'];
const SET_THROUGH = new Map([
  ...['sub', 'preferred_username', 'unique_name'].map((claim) => [claim, 'name (--name)'] as const),
  ['aud', 'audience (--audience)'],
  ['exp', 'expiry (--valid-for or --expires-on)'],
  ['nbf', 'start (--not-before)'],
  ...['amr', 'acr'].map((claim) => [claim, 'second factor (--mfa)'] as const),
  ['permissions', 'roles (--role)'],
]);

const distinct = (list: readonly string[]): string[] => [...new Set(list)];
const quoted = (text: string): string => JSON.stringify(text.slice(0, 100));

function declaredUser({ users }: Config, name: string): User | undefined {
  const folded = foldLoginName(name);
  const signsInWith = ({ username, email = username }: User): boolean =>
    [username, email].some((login) => foldLoginName(login) === folded);
  return users.get(name) ?? [...users.values()].find(signsInWith);
}

function wordsOf(claims: CustomClaims, names: readonly string[]): string[] {
  return names.flatMap((name) => {
    const values: Json[] = Object.hasOwn(claims, name) ? [claims[name] ?? null].flat() : [];
    if (values.every((value) => typeof value === 'string')) return values;
    throw new ConfigError([`The claim ${name} must be text or a list of texts.`]);
  });
}

function defaultAudiences(config: Config, scopes: readonly string[]): string[] {
  const apis = [...config.apis.values()];
  const touched = apis.filter((api) => scopes.some((scope) => api.scopes.includes(scope)));
  const known = scopes.filter((scope) => touched.some((api) => api.scopes.includes(scope)));
  const holders = touched.filter((api) => known.every((scope) => api.scopes.includes(scope)));
  const choices = [holders, touched].find(({ length }) => length > 0) ?? apis.filter(({ builtIn }) => !builtIn);
  if (choices.length > 1) {
    throw new ConfigError([`Several APIs fit. Name the audience (--audience): ${namesOf(choices).join(', ')}.`]);
  }
  return choices[0]?.audiences ?? [config.issuer];
}

function refuseProtocolClaims(names: readonly string[]): void {
  const problems = names
    .filter((name) => PROTOCOL_CLAIMS.has(name) && !PERSONAL_CLAIMS.includes(name))
    .map((name) => {
      const way = SET_THROUGH.get(name);
      return `The issuer sets or reserves the claim ${name}. ${way ? `Set the token's ${way}` : 'Use another name'}.`;
    });
  if (problems.length > 0) throw new ConfigError(problems);
}

function contentOf(
  config: Config,
  order: Order,
): Pick<OrderedToken, 'api' | 'warnings'> & { claims: Claims; sub: string } {
  const { name, audiences = [], claims: given = {} } = order;
  const asked = [...(order.scopes ?? []), ...wordsOf(given, SCOPE_CLAIMS)];
  const scopes = distinct(asked.flatMap((text) => text.split(/\s+/)).filter(Boolean));
  const targets = audiences.length > 0 ? audiences : defaultAudiences(config, scopes);
  const apis = [...new Set(targets.flatMap((target) => findApi(config, target) ?? []))];
  const [api] = apis;

  const roleClaims = distinct([...ROLE_CLAIMS, api?.roleClaim ?? 'roles']);
  const claimedRoles = wordsOf(given, roleClaims);
  const rest = Object.entries(given).filter(([claim]) => ![...roleClaims, ...SCOPE_CLAIMS].includes(claim));
  refuseProtocolClaims(rest.map(([claim]) => claim));
  const personal = rest.filter(([claim]) => PERSONAL_CLAIMS.includes(claim));

  const declared = declaredUser(config, name);
  const roles = distinct([
    ...(order.roles ?? (claimedRoles.length > 0 ? [] : (declared?.roles ?? []))),
    ...claimedRoles,
  ]);
  if ([name, ...audiences, ...roles].some((text) => text.trim() === '')) {
    throw new ConfigError(['A name, an audience or a role cannot be empty.']);
  }
  const user: User = {
    ...(declared ?? { id: name, username: name, emailVerified: false, disabled: false }),
    roles,
    claims: { ...declared?.claims, ...Object.fromEntries(rest) },
  };
  const client = { id: TRY_IT_CLIENT_ID, roles: [], claims: {} };
  const aud = distinct(targets.flatMap((target) => findApi(config, target)?.audiences ?? [target]));
  const amr = order.mfa ? withSecondFactor('otp') : BY_PASSWORD;

  const warnings = [
    ...audiences
      .filter((target) => target !== config.issuer && !findApi(config, target))
      .map((target) => `No API has the name or the audience ${quoted(target)}.`),
    ...scopes
      .filter((scope) => api && !OPENID_SCOPES.includes(scope) && !apis.some((one) => one.scopes.includes(scope)))
      .map((scope) => `The scope ${quoted(scope)} is not declared by ${namesOf(apis).join(' or ')}.`),
    ...apis
      .filter((other) => other.profile !== api?.profile)
      .map((other) => `The token follows the profile of the first API, and ${other.name} has another.`),
    ...personal.map(([claim]) => `An access token from a sign-in has no ${claim} claim. Userinfo gives it.`),
    ...(lacksMfa(config, user, undefined, amr) ? [LACKS_MFA] : []),
  ];
  const claims = {
    ...accessClaims(config, { client, user, authentication: { amr }, api, scopes }),
    ...Object.fromEntries(personal),
    aud: aud.length === 1 ? aud[0] : aud,
  };
  return { claims, sub: user.id, api, warnings };
}

/** Throws a `ConfigError` for an order that cannot be filled. It stores nothing, and does not ask for development mode. */
export async function mintToOrder(
  { config, keys, clock }: { config: Config; keys: KeySet; clock: Clock },
  order: Order,
): Promise<OrderedToken> {
  const { claims: content, sub, api, warnings } = contentOf(config, order);
  const exp = Math.floor(order.expiresAt / 1000);
  const nbf = order.notBefore === undefined ? undefined : Math.floor(order.notBefore / 1000);
  if (![exp, nbf ?? 0].every(Number.isSafeInteger)) throw new ConfigError(["The token's times must be valid dates."]);
  const now = epochSeconds(clock);
  // A token that is made expired looks like one that was issued earlier and ran out.
  const iat = exp > now ? now : Math.min(nbf ?? Infinity, exp - config.lifetimes.accessToken);
  const id = randomUUID();
  const present = Object.entries<Json | undefined>({ ...content, nbf }).filter(([, value]) => value !== undefined);
  const claims = { ...Object.fromEntries(present), sub, auth_time: iat, iat, exp, jti: id };
  const token = { id, kid: keys.signing.kid, typ: api?.tokenType ?? 'at+jwt', claims };
  const value = await signJwt(keys.signing, token.typ, claims);
  if (value.length > MAX_TOKEN_LENGTH) {
    throw new ConfigError([`The token would be longer than ${MAX_TOKEN_LENGTH} characters, too long for a header.`]);
  }
  return { ...token, proof: proofOf(keys, token), value, api, warnings };
}
