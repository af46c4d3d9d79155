import { resolve } from 'node:path';
import { resolveApis, sharedScopeWarnings, introspectorWarnings } from './apis.js';
import { resolveBranding } from './branding.js';
import { builtInClient, resolveClient } from './clients.js';
import { distinct } from './fields.js';
import { urlBelow } from './issuer-url.js';
import type { Api, Client, Config, Lifetimes, Logo } from './model.js';
import { DEFAULT_LIMITS } from './rates.js';
import { apiScopesOf } from './references.js';
import { TRY_IT_CLIENT_ID } from './reserved.js';
import type { DeclaredConfig } from './schema.js';
import { parseStoreLocation } from './store-location.js';
import { resolveUser } from './users.js';

const DAY = 86_400;
export const DEFAULT_PORT = 4000;
export const DEFAULT_METRICS = { host: '127.0.0.1', port: 9464 };
const DEFAULT_LIFETIMES = {
  accessToken: 600,
  idToken: 600,
  refreshToken: 30 * DAY,
  refreshGrace: 10,
  session: 14 * DAY,
};
export const DEFAULT_KEYS = { directory: 'keys', rotateEvery: 90 * DAY, publishAhead: 2 * DAY };

export function issuerOf({ issuer, listen }: Pick<DeclaredConfig, 'issuer' | 'listen'>): string {
  return issuer ?? new URL(`${listen?.tls ? 'https' : 'http'}://localhost:${listen?.port ?? DEFAULT_PORT}`).origin;
}

/** Fills in the defaults and the built-in parts of a configuration that has passed `checkRules`. */
export function resolveConfig(declared: DeclaredConfig, directory: string, logo?: Logo): Config {
  const { development = false } = declared;
  const { host = '127.0.0.1', port = DEFAULT_PORT, tls } = declared.listen ?? {};
  const issuer = issuerOf(declared);
  const keys = { ...DEFAULT_KEYS, ...declared.keys };
  const lifetimes = { ...DEFAULT_LIFETIMES, ...declared.lifetimes };
  const apis = resolveApis(Object.entries(declared.apis ?? {}));
  const roles = Object.entries(declared.roles ?? {});
  const users = Object.entries(declared.users ?? {}).map(([username, user]) => resolveUser(username, user));
  const clients = Object.entries(declared.clients ?? {}).map(([id, client]) => resolveClient(id, client, lifetimes));
  if (development) clients.push(tryItClient(issuer, [...apis.values()], lifetimes));

  const config = {
    issuer,
    development,
    listen: {
      host,
      port,
      ...(tls && { tls: { cert: resolve(directory, tls.cert), key: resolve(directory, tls.key) } }),
    },
    ...(declared.metrics && { metrics: { ...DEFAULT_METRICS, ...declared.metrics } }),
    internalUrls: distinct(declared.internalUrls),
    trustedProxies: distinct(declared.trustedProxies),
    allowedPrivateHosts: distinct(declared.allowedPrivateHosts),
    store: parseStoreLocation(declared.store ?? '', directory) ?? {
      kind: 'sqlite',
      file: resolve(directory, 'data/issuant.db'),
    },
    workers: declared.workers ?? 1,
    keys: { ...keys, directory: resolve(directory, keys.directory) },
    lifetimes,
    mfa: declared.mfa ?? 'optional',
    branding: resolveBranding(declared.branding, issuer, logo),
    ...(declared.mail && { mail: declared.mail }),
    limits: { ...DEFAULT_LIMITS, ...declared.limits },
    apis,
    roles: new Map(
      roles.map(([name, role]) => [name, { scopes: apiScopesOf(role?.scopes), mfa: role?.mfa ?? 'optional' }]),
    ),
    clients: new Map(clients.map((client) => [client.id, client])),
    users: new Map(users.map((user) => [user.id, user])),
  } satisfies Omit<Config, 'warnings'>;
  return { ...config, warnings: warningsAbout(config) };
}

function tryItClient(issuer: string, apis: Api[], lifetimes: Lifetimes): Client {
  const home = [urlBelow(issuer, '/')];
  const scopes = apis.filter((api) => !api.builtIn).flatMap((api) => api.scopes);
  return builtInClient(
    TRY_IT_CLIENT_ID,
    { type: 'spa', name: 'Try-it page', redirectUris: home, postLogoutRedirectUris: home, scopes },
    lifetimes,
  );
}

function warningsAbout({ development, apis, clients, users }: Omit<Config, 'warnings'>): string[] {
  const lockedOut = [...users.values()].filter((user) => !(user.disabled || user.password || user.passwordHash));
  return [
    ...(development
      ? [
          'Development mode is on: it serves the try-it page and allows short secrets and http. Turn it off in production.',
        ]
      : []),
    ...sharedScopeWarnings(apis.values()),
    ...introspectorWarnings(apis.values(), clients),
    ...lockedOut.map((user) => `The user ${user.username} has no password or passwordHash, and cannot sign in.`),
  ];
}
