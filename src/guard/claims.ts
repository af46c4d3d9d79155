import type { JWTPayload } from 'jose';

/** The claims of a verified access token. */
export type Claims = JWTPayload;

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function own(holder: unknown, name: string): unknown {
  return isRecord(holder) && Object.hasOwn(holder, name) ? holder[name] : undefined;
}

/** The claim of exactly that name or, failing that, the one at that dotted path, such as `realm_access.roles`. */
export function claimAt(claims: Claims, name: string): unknown {
  return own(claims, name) ?? name.split('.').reduce<unknown>(own, claims);
}

export function valuesOf(claim: unknown): unknown[] {
  if (Array.isArray(claim)) return claim;
  return claim === undefined || claim === null ? [] : [claim];
}

function textsOf(claim: unknown): string[] {
  return valuesOf(claim).filter((value) => typeof value === 'string');
}

/** Reads `scope`, or else `scp`, as a space-separated string or an array. */
export function scopesOf(claims: Claims): string[] {
  const scopes = claims.scope ?? claims.scp;
  return typeof scopes === 'string' ? scopes.split(' ').filter(Boolean) : textsOf(scopes);
}

export function rolesOf(claims: Claims, roleClaim = 'roles'): string[] {
  return textsOf(claimAt(claims, roleClaim));
}

/** Whether a client got the token for itself: RFC 9068 §2.2, and the marks of Okta, Auth0 and Entra. */
export function isMachine(claims: Claims): boolean {
  const { sub, client_id: clientId, azp, cid, gty, idtyp } = claims;
  return (sub !== undefined && [clientId, azp, cid].includes(sub)) || gty === 'client-credentials' || idtyp === 'app';
}
