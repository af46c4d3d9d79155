import { z } from 'zod';
import { callbackFault, isWeb, originFault, redirectUriFault } from './addresses.js';
import { checkClientKeys, clientKeyFields, keySettingsOf, resolveClientKeys } from './client-keys.js';
import { hashFault, secretFault } from './credentials.js';
import { customClaims, distinct, flag, mfa, text, textList, tokenLifetimes } from './fields.js';
import type { Client, GrantName, Lifetimes } from './model.js';
import { below, shown, type Report } from './problems.js';
import { rate } from './rates.js';
import { apiScopesOf, checkClaims, checkScopes, nameFault, type Surroundings } from './references.js';
import { BUILT_IN_CLIENT_IDS } from './reserved.js';

const SIGN_IN: GrantName[] = ['authorization_code', 'refresh_token'];
const FOR_USERS: GrantName[] = [...SIGN_IN, 'password', 'device_code'];
const GRANTS: GrantName[] = ['client_credentials', ...FOR_USERS, 'token_exchange'];

const TYPES: Record<Client['type'], { confidential: boolean; defaultGrants: GrantName[]; allowedGrants: GrantName[] }> =
  {
    machine: {
      confidential: true,
      defaultGrants: ['client_credentials'],
      allowedGrants: ['client_credentials', 'password', 'refresh_token', 'token_exchange'],
    },
    web: { confidential: true, defaultGrants: SIGN_IN, allowedGrants: GRANTS },
    // RFC 6749 §4.4: client credentials are for confidential clients only.
    spa: { confidential: false, defaultGrants: SIGN_IN, allowedGrants: FOR_USERS },
    native: { confidential: false, defaultGrants: [...SIGN_IN, 'device_code'], allowedGrants: FOR_USERS },
  };

export const isConfidential = (type: Client['type']): boolean => TYPES[type].confidential;

export const clientSchema = z.strictObject({
  type: z
    .enum(['machine', 'web', 'spa', 'native'])
    .describe('machine and web have a secret or a key; spa and native do not.'),
  name: text.optional().describe('Shown on pages. Default: the client id.'),
  grants: z.array(z.enum(GRANTS)).min(1).nullish().describe('Default: by type.'),
  secret: text.optional().describe('Printable ASCII; 16 characters or more outside development.'),
  secretHash: text.optional().describe('In place of secret: the output of `issuant hash`.'),
  ...clientKeyFields,
  scopes: textList.describe('The API scopes that it may ask for.'),
  roles: textList.describe('Roles in the tokens that it gets for itself.'),
  claims: customClaims,
  redirectUris: textList.describe('Where a sign-in may return to.'),
  postLogoutRedirectUris: textList.describe('Where a sign-out may return to.'),
  backchannelLogoutUri: text.optional().describe('Gets a logout token when the user signs out.'),
  origins: textList.describe('Origins that CORS allows. Default: those of redirectUris.'),
  thirdParty: flag.optional().describe('Asks each user for consent.'),
  disabled: flag.optional().describe('Treats it as if it did not exist.'),
  requirePkce: flag.optional().describe('Refuses a sign-in without PKCE. Always on for spa and native.'),
  requirePar: flag.optional().describe('Refuses an authorization request that was not pushed.'),
  requireDpop: flag.optional().describe('Refuses a token request without a DPoP proof.'),
  mfa: mfa.describe('required: its users must sign in with a second factor.'),
  exchangeFrom: textList.describe('With the token_exchange grant: the APIs whose tokens it may exchange.'),
  lifetimes: z.strictObject(tokenLifetimes).nullish().describe("Laid over the issuer's lifetimes."),
  rateLimit: rate.optional().describe('The most token requests that it may make, such as 300/1m.'),
});

export type ClientInput = z.input<typeof clientSchema>;
export type DeclaredClient = z.output<typeof clientSchema>;

/** The rules for one client. Paths start at the client. Without a `type`, the rules that depend on it are left out. */
export function checkClient(id: string, client: Partial<DeclaredClient>, around: Surroundings, report: Report): void {
  const { development } = around;
  report([], idFault(id));
  if (client.secret !== undefined) report(['secret'], secretFault(client.secret, development));
  if (client.secretHash !== undefined) report(['secretHash'], hashFault(client.secretHash));
  checkClientKeys(client, development, report);
  checkScopes(client.scopes ?? [], around, below(report, 'scopes'));
  checkClaims(client.claims ?? {}, around, below(report, 'claims'));
  const isNative = client.type && client.type === 'native';
  for (const key of ['redirectUris', 'postLogoutRedirectUris'] as const) {
    client[key]?.forEach((uri, index) => {
      report([key, index], redirectUriFault(uri, isNative, development));
    });
  }
  if (client.backchannelLogoutUri !== undefined)
    report(['backchannelLogoutUri'], callbackFault(client.backchannelLogoutUri));
  client.origins?.forEach((origin, index) => {
    report(['origins', index], originFault(origin, development));
  });
  client.exchangeFrom?.forEach((name, index) => {
    if ([...around.apis.values()].some((api) => api.name === name || api.audiences.includes(name))) return;
    report(['exchangeFrom', index], `is ${shown(name)}, which is not the name or an audience of any API.`);
  });
  if (client.type) {
    checkCredentials({ ...client, type: client.type }, report);
    checkGrants({ ...client, type: client.type }, report);
    const grants = client.grants ?? TYPES[client.type].defaultGrants;
    if (grants.some((grant) => FOR_USERS.includes(grant))) report([], idTokenAudienceFault(id, around));
  }
}

/** An ID token's `aud` is the client id (OIDC Core §2), and many validators do not look at `typ`. */
function idTokenAudienceFault(id: string, { apis }: Surroundings): string | undefined {
  const api = [...apis.values()].find(({ audiences }) => audiences.includes(id));
  if (!api) return undefined;
  return `has an id that is an audience of the API ${shown(api.name)}, which would accept its ID tokens. Change one.`;
}

function idFault(id: string): string | undefined {
  if (BUILT_IN_CLIENT_IDS.includes(id)) return `has the id of the built-in client ${id}. Use another.`;
  // RFC 6749 Appendix A.1.
  return /^[ -~]*$/.test(id) ? nameFault(id) : 'must have an id of printable ASCII characters.';
}

function checkCredentials(client: DeclaredClient, report: Report): void {
  const given = (['secret', 'secretHash'] as const).filter((key) => client[key] !== undefined);
  const keys = keySettingsOf(client);
  if (TYPES[client.type].confidential) {
    if (given.length + keys.length === 0) {
      report(
        ['secret'],
        `is missing. A ${client.type} client needs a secret, a secretHash, jwks, a jwksUri or workloads.`,
      );
    }
    if (given.length > 1) report(['secretHash'], 'cannot stand beside secret. Keep one.');
    return;
  }
  for (const key of [...given, ...keys]) {
    report([key], `is not allowed: a ${client.type} client cannot keep a secret. Remove it, or use type: web.`);
  }
  if (client.requirePkce === false) report(['requirePkce'], `cannot be false for a ${client.type} client.`);
}

function checkGrants(client: DeclaredClient, report: Report): void {
  const { allowedGrants, defaultGrants } = TYPES[client.type];
  const grants = client.grants ?? defaultGrants;
  grants.forEach((grant, index) => {
    if (allowedGrants.includes(grant)) return;
    report(['grants', index], `is ${grant}, which a ${client.type} client cannot use. Remove it, or use type: web.`);
  });
  if (client.thirdParty && grants.includes('password')) {
    report(['grants'], 'has password, which a third-party client cannot use: it would see passwords and skip consent.');
  }
  if (grants.includes('token_exchange') !== Boolean(client.exchangeFrom?.length)) {
    report(['exchangeFrom'], 'and the token_exchange grant go together. List the APIs whose tokens it may exchange.');
  }
  if (grants.includes('authorization_code')) {
    // A command-line tool that only uses the device flow has nowhere to return to.
    const isNeeded = Boolean(client.grants) || client.type !== 'native';
    if (isNeeded && !client.redirectUris?.length)
      report(['redirectUris'], 'is missing. List where a sign-in may return to.');
    return;
  }
  if (grants.includes('refresh_token') && !grants.includes('password') && !grants.includes('device_code')) {
    report(['grants'], 'has refresh_token, which needs authorization_code, device_code or password.');
  }
  for (const key of ['redirectUris', 'postLogoutRedirectUris', 'backchannelLogoutUri'] as const) {
    if (client[key]?.length) report([key], 'has no use without the authorization_code grant. Remove it.');
  }
}

/** One of the issuer's own, which no file declares. */
export function builtInClient(id: string, client: DeclaredClient, lifetimes: Lifetimes): Client {
  return { ...resolveClient(id, client, lifetimes), builtIn: true };
}

/** Fills in the defaults of a client that has passed `checkClient`. */
export function resolveClient(id: string, client: DeclaredClient, lifetimes: Lifetimes): Client {
  const { type, secret, secretHash } = client;
  const { accessToken, idToken, refreshToken, refreshGrace } = { ...lifetimes, ...client.lifetimes };
  const pages = (client.origins ?? client.redirectUris ?? []).map((uri) => new URL(uri)).filter(isWeb);
  return {
    id,
    name: client.name ?? id,
    type,
    grants: distinct(client.grants ?? TYPES[type].defaultGrants).filter(
      (grant) => grant !== 'authorization_code' || client.redirectUris?.length,
    ),
    ...(secret !== undefined && { secret }),
    ...(secretHash !== undefined && { secretHash }),
    ...resolveClientKeys(client),
    scopes: apiScopesOf(client.scopes),
    roles: distinct(client.roles),
    claims: client.claims ?? {},
    redirectUris: distinct(client.redirectUris),
    postLogoutRedirectUris: distinct(client.postLogoutRedirectUris),
    ...(client.backchannelLogoutUri && { backchannelLogoutUri: client.backchannelLogoutUri }),
    origins: distinct(pages.map((url) => url.origin)),
    thirdParty: client.thirdParty ?? false,
    exchangeFrom: distinct(client.exchangeFrom),
    requireDpop: client.requireDpop ?? false,
    requirePar: client.requirePar ?? false,
    mfa: client.mfa ?? 'optional',
    disabled: client.disabled ?? false,
    requirePkce: !TYPES[type].confidential || (client.requirePkce ?? false),
    lifetimes: { accessToken, idToken, refreshToken, refreshGrace },
    ...(client.rateLimit && { rateLimit: client.rateLimit }),
    builtIn: false,
  };
}
