// The rules that clients, users and roles share.
import type { Api, CustomClaims } from './model.js';
import { nearest } from './nearest.js';
import { shown, type Report } from './problems.js';
import { OPENID_SCOPES, PROTOCOL_CLAIMS } from './reserved.js';

/** What a client or a user is checked against. A `Config` is one. */
export interface Surroundings {
  development: boolean;
  apis: ReadonlyMap<string, Api>;
}

export function checkScopes(scopes: readonly string[], { apis }: Surroundings, report: Report): void {
  const declared = [...apis.values()].flatMap((api) => api.scopes);
  scopes.forEach((scope, index) => {
    if (declared.includes(scope) || OPENID_SCOPES.includes(scope)) return;
    report([index], `names the scope ${shown(scope)}, which no API declares. ${scopeAdvice(scope, declared)}`);
  });
}

export function scopeAdvice(scope: string, declared: readonly string[]): string {
  if (/[\s,]/.test(scope)) return 'Give each scope as its own item of the list.';
  const meant = nearest(scope, declared);
  return meant ? `Did you mean ${meant}?` : "Add it to the API's scopes.";
}

export function apiScopesOf(scopes: readonly string[] | null | undefined): string[] {
  return [...new Set(scopes)].filter((scope) => !OPENID_SCOPES.includes(scope));
}

export function checkClaims(claims: CustomClaims, { apis }: Surroundings, report: Report): void {
  for (const name of Object.keys(claims)) {
    const owner = [...apis.values()].find((api) => api.roleClaim === name);
    if (PROTOCOL_CLAIMS.has(name)) report([name], 'is a claim that the issuer sets or reserves. Use another name.');
    else if (owner) report([name], `is the roleClaim of the API ${shown(owner.name)}. List roles under roles.`);
    else report([name], nameFault(name));
  }
}

export function nameFault(name: string): string | undefined {
  // A URL cannot address the first two.
  if (/^(\.\.?|\p{Default_Ignorable_Code_Point}+)$/u.test(name)) return 'cannot be a dot, two dots, or invisible.';
  if (name.length > 0 && name.length <= 255 && name === name.trim() && !/[\p{Cc}\p{Cs}]/u.test(name)) {
    return name.includes('${') ? 'has a variable in its name. Variables are replaced in values only.' : undefined;
  }
  return 'must have a name of 1 to 255 characters, with no control characters and no space at either end.';
}
