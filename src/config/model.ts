// The configuration as the rest of the program sees it: checked, with defaults filled in and paths made absolute.
// Durations are in seconds.

export type Json = string | number | boolean | null | Json[] | { [key: string]: Json };
export type CustomClaims = Record<string, Json>;
export type Environment = Readonly<Record<string, string | undefined>>;

export interface Lifetimes {
  accessToken: number;
  idToken: number;
  refreshToken: number;
  refreshGrace: number;
  session: number;
}

/** At most `count` in each `window`. */
export interface Rate {
  count: number;
  window: number;
}

export type Mfa = 'optional' | 'required';

export interface Policy {
  scopes?: string[];
  roles?: string[];
  users?: string[];
  claims?: Record<string, (string | number | boolean)[]>;
  anyOf?: Policy[];
}

export interface Api {
  name: string;
  /** Never empty. A token's `aud` holds all of them. */
  audiences: string[];
  scopes: string[];
  profile: 'standard' | 'aspnet' | 'spring';
  scopeFormat: 'string' | 'array';
  tokenType: 'at+jwt' | 'JWT';
  roleClaim: string;
  rbac: boolean;
  /** The ids of the clients that may introspect its tokens, beside each token's own. */
  introspectors: string[];
  policies: Map<string, Policy>;
  builtIn: boolean;
}

export type GrantName =
  'client_credentials' | 'authorization_code' | 'refresh_token' | 'password' | 'device_code' | 'token_exchange';

/** The SHA-256 digest of a generated secret, or the hash of a chosen one. It works until `until`, in ms, if that is set. */
export type StoredSecret = ({ digest: string } | { hash: string }) & { until?: number };

/** A JWK set. */
export interface PublicKeys {
  keys: Record<string, Json>[];
}

/** Which tokens of a platform, such as GitHub Actions or Kubernetes, stand for a client. */
export interface Workload {
  issuer: string;
  audience: string;
  /** A `*` at its end stands for any rest. */
  subject: string;
  claims?: CustomClaims;
  jwks?: PublicKeys;
}

export interface Client {
  id: string;
  /** Shown on pages; the id when none is declared. */
  name: string;
  type: 'machine' | 'web' | 'spa' | 'native';
  grants: GrantName[];
  secret?: string;
  secretHash?: string;
  /** What a client from the store has in place of `secret` and `secretHash`. */
  storedSecrets?: StoredSecret[];
  jwks?: PublicKeys;
  jwksUri?: string;
  workloads?: Workload[];
  /** Tells a client from the store from any other that has had its id. */
  incarnation?: string;
  /** API scopes only: the OpenID scopes need no listing. */
  scopes: string[];
  roles: string[];
  claims: CustomClaims;
  redirectUris: string[];
  postLogoutRedirectUris: string[];
  backchannelLogoutUri?: string;
  origins: string[];
  /** The APIs whose tokens it may exchange, by name or audience. */
  exchangeFrom: string[];
  requireDpop: boolean;
  requirePar: boolean;
  mfa: Mfa;
  thirdParty: boolean;
  disabled: boolean;
  /** Always true for `spa` and `native`. */
  requirePkce: boolean;
  /** The issuer's lifetimes with the client's own laid over them. A session belongs to no one client. */
  lifetimes: Omit<Lifetimes, 'session'>;
  rateLimit?: Rate;
  builtIn: boolean;
}

export interface User {
  /** The `sub`. */
  id: string;
  username: string;
  password?: string;
  passwordHash?: string;
  email?: string;
  emailVerified: boolean;
  name?: string;
  roles: string[];
  claims: CustomClaims;
  disabled: boolean;
}

export interface Logo {
  /** The media type, told by the content. */
  type: string;
  content: Uint8Array;
}

export interface Branding {
  /** What pages, mails and authenticator apps call the issuer. Default: its host. */
  name: string;
  logo?: Logo;
  /** As `#rrggbb`. */
  color?: string;
}

export interface Mail {
  /** It may hold a password. */
  url: string;
  from: string;
}

export type StoreLocation = { kind: 'memory' } | { kind: 'sqlite'; file: string } | { kind: 'redis'; url: string };

export interface Config {
  /** The file that this was read from, if any. */
  file?: string;
  /** Byte for byte the `iss`. It may have a path and a trailing slash. */
  issuer: string;
  development: boolean;
  listen: { host: string; port: number; tls?: { cert: string; key: string } };
  /** A listener of its own for `/metrics`. */
  metrics?: { host: string; port: number };
  internalUrls: string[];
  trustedProxies: string[];
  /** Host names and addresses that the issuer may call although they are private. */
  allowedPrivateHosts: string[];
  store: StoreLocation;
  workers: number | 'auto';
  keys: { directory: string; rotateEvery: number; publishAhead: number };
  lifetimes: Lifetimes;
  mfa: Mfa;
  branding: Branding;
  mail?: Mail;
  limits: {
    failedSignInsPerAddress: Rate;
    failedClientAuthPerAddress: Rate;
    unfinishedSignInsPerAddress: number;
    unfinishedSignIns: number;
    codesPerUser: Rate;
  };
  /** By name, with the built-in admin API. */
  apis: Map<string, Api>;
  roles: Map<string, { scopes: string[]; mfa: Mfa }>;
  /** By id; in development, with the built-in client of the try-it page. */
  clients: Map<string, Client>;
  /** By id. */
  users: Map<string, User>;
  /** What is allowed but deserves a word at start. */
  warnings: string[];
}
