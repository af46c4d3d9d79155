/** The scopes that any client that signs users in may ask for. No API may declare them. */
export const OPENID_SCOPES: readonly string[] = ['openid', 'profile', 'email', 'roles', 'offline_access'];

/** The claims that the issuer sets, or that validators give a meaning. Custom claims cannot take these names. */
export const PROTOCOL_CLAIMS: ReadonlySet<string> = new Set([
  ...['iss', 'sub', 'aud', 'exp', 'nbf', 'iat', 'jti', 'client_id', 'azp', 'scope', 'scp', 'grant_id'],
  ...['role', 'roles', 'permissions', 'preferred_username', 'unique_name', 'name', 'email', 'email_verified'],
  ...['nonce', 'auth_time', 'acr', 'amr', 'sid', 'at_hash', 'c_hash', 's_hash', 'events'],
  ...['cnf', 'act', 'may_act', 'authorization_details', 'active', 'token_type', 'username', 'typ'],
  ...['_claim_names', '_claim_sources', '__proto__', 'constructor'],
]);

export const ADMIN_API = {
  name: 'urn:issuant:admin',
  adminScope: 'issuant:admin',
  readScope: 'issuant:read',
} as const;

/** The `spa` client behind the try-it page. It exists in development only. */
export const TRY_IT_CLIENT_ID = 'issuant-try-it';

/** The `spa` client behind the Authorize button of `/admin/docs`. It is no entry of `config.clients`. */
export const ADMIN_DOCS_CLIENT_ID = 'issuant-admin-docs';

/** The client through which `/account` has people sign in. It is no entry of `config.clients`, and gets no token. */
export const ACCOUNT_CLIENT_ID = 'issuant-account';

export const BUILT_IN_CLIENT_IDS: readonly string[] = [TRY_IT_CLIENT_ID, ADMIN_DOCS_CLIENT_ID, ACCOUNT_CLIENT_ID];
