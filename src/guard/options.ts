import { isRecord, type Claims } from './claims.js';
import type { Policy } from './policy.js';
import type { IsFirstUse } from './used-proofs.js';

/** What a scheme may set for itself, or take from the guard. */
interface SharedOptions {
  /** Seconds by which `exp` and `nbf` may be off. Default: 5. */
  clockTolerance?: number;
  /** The claim, or dotted path, that holds roles. Default: `roles`. */
  roleClaim?: string;
  /** Allows plain http beyond loopback. */
  allowHttp?: boolean;
  /** Seconds after which keys are fetched again. Default: 60. */
  keyRefresh?: number;
  /** Seconds that one request to the authority may take. Default: 5. */
  timeout?: number;
}

export interface SchemeOptions extends SharedOptions {
  /** The URL below which discovery is found. */
  authority?: string;
  /** The token's `aud` holds one of these. */
  audience?: string | readonly string[];
  /** The `iss`, when the authority is an internal URL. */
  issuer?: string;
  /** Also asks the authority about each token. */
  introspection?: { clientId: string; clientSecret: string };
  /** In place of an authority: the claims of a token that passes every check, audience and expiry included. */
  verify?: (token: string) => Claims | undefined | Promise<Claims | undefined>;
}

export interface GuardOptions extends SchemeOptions {
  schemes?: Readonly<Record<string, SchemeOptions>>;
  policies?: Readonly<Record<string, Policy>>;
  /** For `koa()`, `express()` and `check()` without a policy. Default: any valid token. */
  defaultPolicy?: string | Policy;
  /** For routes without a mark, once the app is protected. Default: the default policy. */
  fallbackPolicy?: string | Policy;
  /** Refuses bearer tokens. */
  requireDpop?: boolean;
  /** Where callers reach this API, with any path that a proxy strips. Default: the connection and its Host header. */
  origin?: string | readonly string[];
  /** A record of used DPoP proofs that all instances share. Default: this guard's memory. */
  isFirstUse?: IsFirstUse;
  /** Told why the authority could not be used, also while cached keys hide that. */
  onError?: (error: Error) => void;
  /** Milliseconds since the epoch. Default: `Date.now`. */
  clock?: () => number;
}

type Rule = [expected: string, fits: (value: unknown) => boolean];

const isText = (value: unknown): boolean => typeof value === 'string' && value !== '';
const TEXT: Rule = ['text', isText];
const FLAG: Rule = ['true or false', (value) => typeof value === 'boolean'];
const isBase = (value: unknown): boolean =>
  typeof value === 'string' && /^https?:\/\/[^?#@\s]+$/.test(value) && URL.canParse(value);
const FUNCTION: Rule = ['a function', (value) => typeof value === 'function'];
const POLICY: Rule = ['a policy or its name', (value) => isText(value) || isRecord(value)];
const seconds = (least: number, most: number): Rule => [
  `a number of seconds from ${least} to ${most}`,
  (value) => typeof value === 'number' && value >= least && value <= most,
];

const SHARED: Record<string, Rule> = {
  clockTolerance: seconds(0, 86_400),
  roleClaim: TEXT,
  allowHttp: FLAG,
  keyRefresh: seconds(1, 43_200),
  timeout: seconds(0.01, 60),
};
const SOURCE: Record<string, Rule> = {
  authority: TEXT,
  audience: [
    'text or a list of one or more texts',
    (value) => [value].flat().length > 0 && [value].flat().every(isText),
  ],
  issuer: TEXT,
  introspection: [
    '{ clientId, clientSecret }',
    (value) => isRecord(value) && isText(value.clientId) && isText(value.clientSecret),
  ],
  verify: FUNCTION,
};
const GUARD: Record<string, Rule> = {
  schemes: ['a map of one or more schemes', (value) => isRecord(value) && Object.keys(value).length > 0],
  policies: ['a map from names to policies', isRecord],
  defaultPolicy: POLICY,
  fallbackPolicy: POLICY,
  requireDpop: FLAG,
  origin: [
    'a URL such as https://api.example.com, or a list of them',
    (value) => [value].flat().length > 0 && [value].flat().every(isBase),
  ],
  isFirstUse: FUNCTION,
  onError: FUNCTION,
  clock: FUNCTION,
};

function checkKeys(options: unknown, rules: Record<string, Rule>, where: string): void {
  if (!isRecord(options)) throw new TypeError(`${where} needs an object with authority and audience.`);
  for (const [key, value] of Object.entries(options)) {
    const rule = Object.hasOwn(rules, key) ? rules[key] : undefined;
    if (!rule)
      throw new TypeError(`${where} has the unknown option "${key}". Use any of: ${Object.keys(rules).join(', ')}.`);
    if (value !== undefined && !rule[1](value)) throw new TypeError(`${where}: ${key} must be ${rule[0]}.`);
  }
}

/** Checks the options, and gives each scheme its settings. An authority at the top is the scheme `default`. */
export function schemeOptionsOf(options: GuardOptions): Map<string, SchemeOptions> {
  checkKeys(options, { ...SOURCE, ...SHARED, ...GUARD }, 'createGuard');
  const given = (from: object): [string, unknown][] => Object.entries(from).filter(([, value]) => value !== undefined);
  const shared = given(options).filter(([key]) => key in SHARED);
  const source = given(options).filter(([key]) => key in SOURCE);
  const schemes = new Map<string, SchemeOptions>();
  if (source.length > 0 || !options.schemes) schemes.set('default', Object.fromEntries([...shared, ...source]));
  for (const [name, scheme] of Object.entries(options.schemes ?? {})) {
    checkKeys(scheme, { ...SOURCE, ...SHARED }, `Scheme ${name}`);
    if (schemes.has(name))
      throw new TypeError(`The authority at the top is the scheme ${name}. Rename schemes.${name}.`);
    schemes.set(name, Object.fromEntries([...shared, ...given(scheme)]));
  }
  return schemes;
}
