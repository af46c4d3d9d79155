import { InvalidArgumentError } from 'commander';
import type { Api } from '../../config/model.js';
import type { Connection, Stack } from './stack.js';

/** Parses `--scheme`. In .NET's settings a colon would start a subsection. */
export function parseScheme(name: string): string {
  if (/^[^:\s\p{C}]([^:\p{C}]*[^:\s\p{C}])?$/u.test(name)) return name;
  throw new InvalidArgumentError('It must be a name, such as Bearer, with no colon and no spaces around it.');
}

/** `AddJwtBearer()` reads these, and neither `Audience` nor the claim types. */
function settingsOf({ issuer, api, scheme }: Connection): object {
  const settings = {
    Authority: issuer,
    ValidIssuer: issuer,
    ValidAudiences: api.audiences,
    ...(issuer.startsWith('http:') && { RequireHttpsMetadata: false }),
  };
  return { Authentication: { Schemes: { [scheme]: settings } } };
}

const ROLE_CLAIMS = ['role', 'roles', 'http://schemas.microsoft.com/ws/2008/06/identity/claims/role'];

function mismatches({ profile, scopeFormat, roleClaim }: Api): string[] {
  const scopeFix = profile === 'aspnet' ? 'Remove scopeFormat' : 'Set profile: aspnet';
  return [
    scopeFormat !== 'array' && `RequireClaim("scope", …) fails for a token with several scopes. ${scopeFix}.`,
    profile !== 'aspnet' && 'User.Identity.Name stays empty. Set profile: aspnet.',
    !ROLE_CLAIMS.includes(roleClaim) &&
      `RequireRole does not read ${roleClaim}. Remove roleClaim, or set RoleClaimType in your code.`,
  ].filter((mismatch) => mismatch !== false);
}

export const aspnet: Stack = {
  usage: 'Merge this into appsettings.json, or let --appsettings-file do it. AddJwtBearer() reads it.',
  lines: (connection) => JSON.stringify(settingsOf(connection), null, 2).split('\n'),
  mismatches,
  internally: (url) =>
    `set Authority to ${url}${url.startsWith('http:') ? ' and RequireHttpsMetadata to false' : ''}, and keep ValidIssuer`,
};
