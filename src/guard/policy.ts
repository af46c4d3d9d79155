import { claimAt, isMachine, isRecord, rolesOf, scopesOf, valuesOf, type Claims } from './claims.js';

export type ClaimValue = string | number | boolean;

/** Holds when all its keys hold. `R` is the request that `test` is given. */
export interface Policy<R = unknown> {
  /** The token has all of these. */
  scopes?: readonly string[];
  /** The token has any of these. */
  roles?: readonly string[];
  /** The token is a user's, and its `sub` is any of these. A username never matches. */
  users?: readonly string[];
  /** Each claim has one of its listed values. An empty list asks only that it is there. */
  claims?: Readonly<Record<string, readonly ClaimValue[]>>;
  /** At least one of these policies holds. */
  anyOf?: readonly Policy<R>[];
  /** The token was accepted by this scheme, or by one of these. */
  scheme?: string | readonly string[];
  /** Holds only when it returns `true`. */
  test?(this: void, claims: Claims, request: R): boolean | Promise<boolean>;
}

export interface Unmet {
  key: keyof Policy;
  /** A sentence that names what is missing. It quotes the policy, never the token. */
  message: string;
}

export interface Circumstances {
  roleClaim?: string;
  request?: unknown;
  /** The name of the scheme that accepted the token. */
  scheme?: string;
}

const MAX_DEPTH = 16;
// RFC 6749 §3.3
const SCOPE = /^[\x21\x23-\x5b\x5d-\x7e]+$/;

const isName = (value: unknown): value is string => typeof value === 'string' && value !== '';
const isClaimValue = (value: unknown): boolean => ['string', 'number', 'boolean'].includes(typeof value);
const isListOf = (value: unknown, fits: (item: unknown) => boolean): boolean =>
  Array.isArray(value) && value.length > 0 && Array.from(value).every(fits);

const SHAPES = new Map<string, [expected: string, fits: (value: unknown) => boolean]>([
  [
    'scopes',
    [
      'a list of one or more scopes, each without spaces or quotes',
      (value) => isListOf(value, (item) => isName(item) && SCOPE.test(item)),
    ],
  ],
  ['roles', ['a list of one or more names', (value) => isListOf(value, isName)]],
  ['users', ['a list of one or more user ids, as text', (value) => isListOf(value, isName)]],
  [
    'claims',
    [
      'a map from one or more claims to lists of text, numbers or booleans',
      (value) =>
        isRecord(value) && isListOf(Object.values(value), (list) => Array.isArray(list) && list.every(isClaimValue)),
    ],
  ],
  ['anyOf', ['a list of one or more policies', (value) => isListOf(value, () => true)]],
  ['scheme', ['the name of a scheme, or a list of them', (value) => isName(value) || isListOf(value, isName)]],
  ['test', ['a function', (value) => typeof value === 'function']],
]);

function checkAt(policy: unknown, path: string, depth: number): void {
  if (depth > MAX_DEPTH) throw new TypeError(`Policy ${path} nests anyOf more than ${MAX_DEPTH} deep.`);
  const known = [...SHAPES.keys()].join(', ');
  if (!isRecord(policy)) throw new TypeError(`Policy ${path} must be an object with any of: ${known}.`);
  const entries = Object.entries(policy);
  if (entries.length === 0) {
    throw new TypeError(`Policy ${path} is empty, so it would let every token pass. Add any of: ${known}.`);
  }
  for (const [key, value] of entries) {
    const shape = SHAPES.get(key);
    if (!shape) throw new TypeError(`Policy ${path} has the unknown key "${key}". Use any of: ${known}.`);
    const [expected, fits] = shape;
    if (!fits(value)) throw new TypeError(`Policy ${path}: ${key} must be ${expected}.`);
  }
  valuesOf(policy.anyOf).forEach((choice, index) => checkAt(choice, `${path}.anyOf[${index}]`, depth + 1));
}

/** Throws a TypeError for an unknown key, a wrong type (`undefined` too), an empty list or an empty policy. */
export function checkPolicyShape(policy: unknown, name: string): asserts policy is Policy {
  checkAt(policy, name, 0);
}

const either = (values: readonly ClaimValue[]): string => values.map((value) => JSON.stringify(value)).join(' or ');

/** Every condition that fails; empty when the policy holds. `test` runs last, and only if the rest holds. */
export async function unmetConditions(
  policy: Policy,
  claims: Claims,
  circumstances: Circumstances = {},
): Promise<Unmet[]> {
  const { roleClaim = 'roles', request, scheme } = circumstances;
  const unmet: Unmet[] = [];
  const lacks = (key: keyof Policy, message: string): void => void unmet.push({ key, message });

  if (policy.scheme !== undefined) {
    const wanted = [policy.scheme].flat();
    if (!wanted.some((name) => name === scheme)) lacks('scheme', `The token is not of the scheme ${either(wanted)}.`);
  }
  if (policy.scopes) {
    const held = scopesOf(claims);
    const missing = policy.scopes.filter((scope) => !held.includes(scope));
    if (missing.length > 0)
      lacks('scopes', `The token lacks the scope${missing.length > 1 ? 's' : ''} ${missing.join(', ')}.`);
  }
  if (policy.roles) {
    const held = rolesOf(claims, roleClaim);
    if (!policy.roles.some((role) => held.includes(role))) {
      lacks('roles', `The token lacks the role ${policy.roles.join(' or ')} in its ${roleClaim} claim.`);
    }
  }
  if (policy.users) {
    if (isMachine(claims)) lacks('users', `The token is a machine's, not that of the user ${either(policy.users)}.`);
    else if (!policy.users.some((id) => id === claims.sub)) {
      lacks('users', `The token's sub is not the user id ${either(policy.users)}.`);
    }
  }
  for (const [name, wanted] of Object.entries(policy.claims ?? {})) {
    const held = valuesOf(claimAt(claims, name));
    if (wanted.length === 0) {
      if (held.length === 0) lacks('claims', `The token lacks the claim ${name}.`);
    } else if (!wanted.some((value) => held.includes(value))) {
      lacks('claims', `The token lacks the claim ${name} with the value ${either(wanted)}.`);
    }
  }
  if (policy.anyOf) {
    const reasons = await unmetChoices(policy.anyOf, claims, circumstances);
    if (reasons) lacks('anyOf', `None of the choices holds: ${reasons.join(' ')}`);
  }
  if (policy.test && unmet.length === 0 && !(await passesTest(policy, claims, request))) {
    lacks('test', "The policy's test did not return true.");
  }
  return unmet;
}

async function passesTest(policy: Policy, claims: Claims, request: unknown): Promise<boolean> {
  try {
    return (await policy.test?.(claims, request)) === true;
  } catch (cause) {
    // Koa never answers a request that fails with `undefined`.
    if (cause) throw cause;
    throw new Error("A policy's test failed without a reason.", { cause });
  }
}

/** Why each choice fails, or undefined once one holds. */
async function unmetChoices(
  choices: readonly Policy[],
  claims: Claims,
  circumstances: Circumstances,
): Promise<string[] | undefined> {
  const reasons = [];
  for (const choice of choices) {
    const unmet = await unmetConditions(choice, claims, circumstances);
    if (unmet.length === 0) return undefined;
    reasons.push(`(${reasons.length + 1}) ${unmet.map(({ message }) => message).join(' ')}`);
  }
  return reasons;
}
