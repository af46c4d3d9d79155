import { acrOf, BY_PASSWORD } from '../config/assurance.js';
import type { Client, Config, CustomClaims, Json, User } from '../config/model.js';
import { PROTOCOL_CLAIMS } from '../config/reserved.js';
import type { Access, Authentication } from './access.js';
import { permissionsOf } from './permissions.js';

/** A claim that is undefined stays out of the token. */
export type Claims = Record<string, Json | undefined>;

function custom(claims: CustomClaims): Claims {
  return Object.fromEntries(Object.entries(claims).filter(([name]) => !PROTOCOL_CLAIMS.has(name)));
}

/** RFC 9068 §2.2.1 and OIDC Core §2. They describe the sign-in, so neither a refresh nor an exchange changes them. */
export function authenticationClaims({ amr = BY_PASSWORD, authTime }: Authentication): Claims {
  return { amr: [...amr], acr: acrOf(amr), auth_time: authTime };
}

type Holder = Omit<Access, 'client'> & { client: Pick<Client, 'id' | 'roles' | 'claims'> };

/** All of an access token but its times and its id (RFC 9068 §2.2). */
export function accessClaims(config: Config, holder: Holder): Claims {
  const { client, user, authentication, api, scopes, grantId, act, jkt } = holder;
  const subject = user ?? client;
  const audiences = api?.audiences ?? [config.issuer];
  // V8 is slow to add properties after a spread, and this runs for every token.
  const claims = Object.assign(custom(subject.claims), {
    iss: config.issuer,
    sub: subject.id,
    aud: audiences.length === 1 ? audiences[0] : audiences,
    client_id: client.id,
    scope: api?.scopeFormat === 'array' ? scopes : scopes.join(' '),
    [api?.roleClaim ?? 'roles']: subject.roles.length > 0 ? subject.roles : undefined,
    permissions: user && api?.rbac ? permissionsOf(config, api, user.roles) : undefined,
    preferred_username: user?.username,
    unique_name: api?.profile === 'aspnet' ? (user?.username ?? client.id) : undefined,
    grant_id: grantId,
    act,
    cnf: jkt === undefined ? undefined : { jkt },
  });
  return authentication ? Object.assign(claims, authenticationClaims(authentication)) : claims;
}

/** The claims that each OpenID scope opens, beside the custom claims under `profile`. */
export const IDENTITY_CLAIMS = {
  openid: ['sub'],
  profile: ['name', 'preferred_username'],
  email: ['email', 'email_verified'],
  roles: ['roles'],
};

/** What an ID token and userinfo say about the user. */
export function identityClaims(user: User, scopes: readonly string[]): Claims & { sub: string } {
  return {
    ...(scopes.includes('profile') && { ...custom(user.claims), name: user.name, preferred_username: user.username }),
    ...(scopes.includes('email') && user.email && { email: user.email, email_verified: user.emailVerified }),
    ...(scopes.includes('roles') && { roles: user.roles }),
    sub: user.id,
  };
}
