import { z } from 'zod';
import { distinct, flag, text, textList } from './fields.js';
import type { Api, Client } from './model.js';
import { checkPolicy, policySchema } from './policies.js';
import { below, shown, type Problems, type Report } from './problems.js';
import { nameFault } from './references.js';
import { ADMIN_API, BUILT_IN_CLIENT_IDS, OPENID_SCOPES, PROTOCOL_CLAIMS } from './reserved.js';

const PROFILES: Record<Api['profile'], Pick<Api, 'scopeFormat' | 'tokenType'>> = {
  standard: { scopeFormat: 'string', tokenType: 'at+jwt' },
  aspnet: { scopeFormat: 'array', tokenType: 'at+jwt' },
  spring: { scopeFormat: 'string', tokenType: 'JWT' },
};

const ADMIN_SCOPES: string[] = [ADMIN_API.adminScope, ADMIN_API.readScope];

export const apiSchema = z.strictObject({
  audience: z
    .union([text, z.array(text).min(1)], { error: 'must be text or a list of texts.' })
    .optional()
    .describe("The aud claim. Default: the API's name."),
  scopes: textList.describe('The scopes that it declares.'),
  profile: z.enum(['standard', 'aspnet', 'spring']).optional().describe('Fits tokens to a validator.'),
  scopeFormat: z.enum(['string', 'array']).optional().describe('The form of the scope claim. Default: by profile.'),
  tokenType: z.enum(['at+jwt', 'JWT']).optional().describe('The typ header. Default: by profile.'),
  roleClaim: text.optional().describe('The claim that holds roles. Default: roles.'),
  rbac: flag.optional().describe('A user gets only the scopes that their roles carry.'),
  introspectors: textList.describe('The clients that may introspect its tokens, by id.'),
  policies: z.record(z.string(), policySchema).nullish().describe('Named conditions on a token.'),
});

export type DeclaredApi = z.output<typeof apiSchema>;

/** The declared APIs, then the built-in one. */
export function resolveApis(declared: [string, DeclaredApi | null][]): Map<string, Api> {
  const admin = { ...resolveApi(ADMIN_API.name, { scopes: ADMIN_SCOPES, rbac: true }), builtIn: true };
  const apis = [...declared.map(([name, api]) => resolveApi(name, api ?? {})), admin];
  return new Map(apis.map((api) => [api.name, api]));
}

function resolveApi(name: string, api: DeclaredApi): Api {
  const profile = api.profile ?? 'standard';
  return {
    name,
    audiences: distinct([api.audience ?? name].flat()),
    scopes: distinct(api.scopes),
    profile,
    scopeFormat: api.scopeFormat ?? PROFILES[profile].scopeFormat,
    tokenType: api.tokenType ?? PROFILES[profile].tokenType,
    roleClaim: api.roleClaim ?? 'roles',
    rbac: api.rbac ?? false,
    introspectors: distinct(api.introspectors),
    policies: new Map(Object.entries(api.policies ?? {})),
    builtIn: false,
  };
}

export function checkApis(declared: [string, DeclaredApi | null][], issuer: string, problems: Problems): void {
  // A request picks an API by its name or by an audience, so the two share one space.
  const owners = new Map([ADMIN_API.name, ...declared.map(([name]) => name)].map((name) => [name, name]));
  for (const [name, api] of declared) {
    const report = below(problems.report, 'apis', name);
    report([], name === ADMIN_API.name ? 'is the name of the built-in admin API. Use another.' : nameFault(name));
    for (const audience of distinct([api?.audience ?? name].flat())) {
      const owner = owners.get(audience) ?? name;
      owners.set(audience, owner);
      if (owner !== name) report(['audience'], `is already the name or an audience of the API ${shown(owner)}.`);
      if (BUILT_IN_CLIENT_IDS.includes(audience))
        report(['audience'], `cannot be the id of the built-in client ${audience}.`);
      if (audience === issuer) report(['audience'], 'cannot be the issuer, the audience of sign-ins that name no API.');
    }
    if (api) checkApi(api, problems.isUnusable(['apis', name, 'scopes']), report);
  }
}

function checkApi(api: DeclaredApi, areScopesLost: boolean, report: Report): void {
  api.scopes?.forEach((scope, index) => {
    report(['scopes', index], scopeFault(scope));
  });
  const { roleClaim = 'roles' } = api;
  if (PROTOCOL_CLAIMS.has(roleClaim) && roleClaim !== 'role' && roleClaim !== 'roles') {
    report(['roleClaim'], 'is a claim that has another meaning. Use role, roles or a name of your own.');
  }
  for (const [name, policy] of Object.entries(api.policies ?? {})) {
    report(['policies', name], nameFault(name));
    checkPolicy(policy, areScopesLost ? undefined : (api.scopes ?? []), below(report, 'policies', name));
  }
}

function scopeFault(scope: string): string | undefined {
  if (OPENID_SCOPES.includes(scope)) return `is ${scope}, an OpenID scope, which no API can declare.`;
  if (ADMIN_SCOPES.includes(scope)) return `is ${scope}, which belongs to the built-in admin API.`;
  // RFC 6749 §3.3.
  return /^[!#-[\]-~]+$/.test(scope) ? undefined : 'must be printable ASCII with no space, double quote or backslash.';
}

export function sharedScopeWarnings(apis: Iterable<Api>): string[] {
  const owners = new Map<string, string[]>();
  for (const api of apis) {
    for (const scope of api.scopes) owners.set(scope, [...(owners.get(scope) ?? []), api.name]);
  }
  return [...owners]
    .filter(([, names]) => names.length > 1)
    .map(
      ([scope, names]) => `The APIs ${names.join(' and ')} share the scope ${scope}: a client with it reaches each.`,
    );
}

/** Not errors, since an id may name a client that is kept in the store. */
export function introspectorWarnings(apis: Iterable<Api>, clients: Map<string, Client>): string[] {
  return [...apis].flatMap(({ name, introspectors }) =>
    introspectors
      .filter((id) => !['machine', 'web'].includes(clients.get(id)?.type ?? ''))
      .map((id) => `The API ${name} lists the introspector ${id}, which is no declared machine or web client.`),
  );
}
