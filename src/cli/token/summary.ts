import { isMultiFactor } from '../../config/assurance.js';
import type { Config, Json } from '../../config/model.js';
import { findApi } from '../../tokens/api-choice.js';
import type { DevelopmentToken } from '../../tokens/development-tokens.js';
import { inert } from '../terminal-text.js';

/** What the commands show of a recorded token. Times are ISO 8601, in UTC. */
export interface Summary {
  id: string;
  name: string;
  subject: string;
  audiences: string[];
  scopes: string[];
  roles: string[];
  /** Whether it claims a sign-in with a second factor. */
  mfa: boolean;
  /** The custom ones. */
  claims: Record<string, Json | undefined>;
  issuedAt: string;
  notBefore?: string;
  expiresAt: string;
  state: 'valid' | 'expired' | 'not yet valid';
  token?: string;
}

const iso = (seconds: number): string => new Date(seconds * 1000).toISOString().replace('.000', '');
const texts = (claim: Json | undefined): string[] => [claim].flat().filter((value) => typeof value === 'string');

export function summaryOf(config: Config, { id, claims }: DevelopmentToken, now: number, token?: string): Summary {
  const { sub, aud, scope, iat, nbf, exp, preferred_username: username, ...rest } = claims;
  const audiences = texts(aud);
  const roleClaim = audiences.flatMap((audience) => findApi(config, audience) ?? [])[0]?.roleClaim ?? 'roles';
  const ours = ['iss', 'jti', 'client_id', 'unique_name', 'permissions', 'amr', 'acr', 'auth_time', roleClaim];
  const start = typeof nbf === 'number' ? nbf : undefined;
  const unexpired = (start ?? 0) * 1000 > now ? 'not yet valid' : 'valid';
  return {
    id,
    name: texts(username)[0] ?? sub,
    subject: sub,
    audiences,
    scopes: texts(scope).flatMap((text) => text.split(' ').filter(Boolean)),
    roles: texts(claims[roleClaim]),
    mfa: isMultiFactor(texts(claims.amr)),
    claims: Object.fromEntries(Object.entries(rest).filter(([name]) => !ours.includes(name))),
    issuedAt: iso(iat),
    notBefore: start === undefined ? undefined : iso(start),
    expiresAt: iso(exp),
    state: exp * 1000 <= now ? 'expired' : unexpired,
    token,
  };
}

export function describe(summary: Summary, more: Record<string, object> = {}): string {
  const { id, name, subject, audiences, scopes, roles, claims, notBefore, expiresAt, state, token } = summary;
  const fields = {
    ID: id,
    Name: subject === name ? name : `${name} (sub ${subject})`,
    Audience: audiences.join(', '),
    Scopes: scopes.join(', '),
    Roles: roles.join(', '),
    'Sign-in': summary.mfa ? 'with a second factor' : '',
    Claims: Object.keys(claims).length > 0 ? JSON.stringify(claims) : '',
    'Not before': notBefore,
    Expires: state === 'valid' ? expiresAt : `${expiresAt} (${state})`,
    ...Object.fromEntries(Object.entries(more).map(([label, value]) => [label, JSON.stringify(value)])),
  };
  const lines = Object.entries(fields).flatMap(([label, text]) => (text ? `${label}:`.padEnd(12) + inert(text) : []));
  return [...lines, ...(token ? ['', `Token: ${token}`] : [])].join('\n');
}

export function tabulate(summaries: readonly Summary[], withTokens: boolean): string {
  const rows = [
    ['ID', 'NAME', 'AUDIENCE', 'SCOPES', 'ROLES', 'EXPIRES', 'STATE', withTokens ? 'TOKEN' : ''],
    ...summaries.map(({ id, name, audiences, scopes, roles, expiresAt, state, token = '' }) => [
      ...[id, name, audiences.join(), scopes.join(), roles.join()].map((text) => inert(text) || '-'),
      ...[expiresAt, state, token],
    ]),
  ];
  const widths = rows.reduce<number[]>((most, row) => row.map(({ length }, at) => Math.max(length, most[at] ?? 0)), []);
  return rows
    .map((row) =>
      row
        .map((cell, at) => cell.padEnd(widths[at] ?? 0))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}
