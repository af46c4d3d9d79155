import { existsSync } from 'node:fs';
import { parse } from 'yaml';
import { parseDuration } from '../../config/duration.js';
import { ConfigError } from '../../config/errors.js';
import { configPath, loadConfig, loadEnvironment, type LoadOptions } from '../../config/load.js';
import type { Api, Config } from '../../config/model.js';
import { createAuthority } from '../../guard/authority.js';
import { valuesOf } from '../../guard/claims.js';
import { checkPolicyShape, type Policy } from '../../guard/policy.js';
import { findApi } from '../../tokens/api-choice.js';
import type { Expectation } from '../../tokens/explain/explain.js';

export interface ExplainOptions {
  authority?: string;
  issuer?: string;
  allowHttp?: boolean;
  audience?: string[];
  policy?: string[];
  scope?: string[];
  role?: string[];
  roleClaim?: string;
  clockTolerance?: string;
}

const DEFAULT_TOLERANCE = 5;

/** A name may hold a colon, as scopes do, but none before a space or a bracket. */
const isInline = (policy: string): boolean => /^\s*[{[]|:[\s[{]/.test(policy);

function shaped(read: () => unknown, flag: string): Policy {
  try {
    const policy = read();
    checkPolicyShape(policy, `of ${flag}`);
    return policy;
  } catch (cause) {
    const syntax = `${flag} is not valid JSON or YAML. An example: --policy '{ roles: [admin] }'`;
    throw new ConfigError([cause instanceof TypeError ? cause.message : syntax], { cause });
  }
}

function givenPolicies({ policy = [], scope, role }: ExplainOptions): Policy[] {
  const inline = policy.filter(isInline).map((text) => shaped(() => parse(text, { logLevel: 'error' }), '--policy'));
  const scopes = scope?.flatMap((value) => value.split(' ').filter(Boolean));
  return [
    ...inline,
    ...(scopes ? [shaped(() => ({ scopes }), '--scope')] : []),
    ...(role ? [shaped(() => ({ roles: role }), '--role')] : []),
  ];
}

function trusting(url: string, { issuer, allowHttp }: ExplainOptions): Pick<Expectation, 'authority' | 'issuer'> {
  try {
    return { authority: createAuthority(url, { issuer, allowHttp }), issuer: issuer ?? url };
  } catch (cause) {
    if (!(cause instanceof TypeError)) throw cause;
    throw new ConfigError([cause.message.replace('set allowHttp', 'add --allow-http')], { cause });
  }
}

function toleranceOf(text: string | undefined): number {
  const seconds = text === undefined ? DEFAULT_TOLERANCE : parseDuration(/^\d+$/.test(text) ? `${text}s` : text);
  if (seconds === undefined) throw new ConfigError(['--clock-tolerance must be a duration, such as 30s or 5m.']);
  return seconds;
}

/** The APIs that the flags can mean. */
function candidatesOf(config: Config, audiences: string[] | undefined, names: string[]): Api[] {
  const apis = audiences?.flatMap((audience) => findApi(config, audience) ?? []) ?? [...config.apis.values()];
  const candidates = apis.filter((api) => names.every((name) => api.policies.has(name)));
  if (candidates.length > 0 || names.length === 0) return candidates;
  const known = apis.flatMap((api) => [...api.policies.keys()].map((name) => `${name} (${api.name})`));
  throw new ConfigError([
    `--policy names no policy of that API. The configuration has: ${known.join(', ') || 'none'}.`,
  ]);
}

/** What the flags and the configuration ask of a token. Its `aud` only picks among the configured APIs. */
export async function expectationOf(options: ExplainOptions, source: LoadOptions, aud: unknown): Promise<Expectation> {
  const { authority, audience, roleClaim } = options;
  const named = authority === undefined ? undefined : trusting(authority, options);
  const clockTolerance = toleranceOf(options.clockTolerance);
  const given = {
    issuer: options.issuer,
    ...named,
    audiences: audience ?? [],
    policies: givenPolicies(options),
    roleClaim,
    clockTolerance,
  };
  const names = options.policy?.filter((policy) => !isInline(policy)) ?? [];
  const hasConfig = [source.file, source.env.ISSUANT_CONFIG].some(Boolean) || existsSync(configPath(source));
  if (names.length > 0 && !hasConfig) {
    throw new ConfigError([
      "A policy's name needs a configuration. Add --config, or write --policy '{ roles: [admin] }'.",
    ]);
  }
  if (!hasConfig || (authority !== undefined && names.length === 0)) return given;

  const config = await loadConfig(source);
  const candidates = candidatesOf(config, audience, names);
  const api = candidates.find(({ audiences }) => audiences.some((one) => valuesOf(aud).includes(one))) ?? candidates[0];
  const declared = audience?.flatMap((name) => config.apis.get(name)?.audiences ?? name);
  return {
    // The configuration has its own rule for when the issuer may be plain http.
    ...(named ?? trusting(config.issuer, { issuer: options.issuer ?? config.issuer, allowHttp: true })),
    own: authority === undefined ? { config, env: await loadEnvironment(source) } : undefined,
    audiences: declared ?? candidates.flatMap(({ audiences }) => audiences),
    policies: [...names.flatMap((name) => api?.policies.get(name) ?? []), ...given.policies],
    roleClaim: roleClaim ?? api?.roleClaim,
    clockTolerance,
  };
}
