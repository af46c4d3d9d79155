import { userInfo } from 'node:os';
import { ConfigError } from '../../config/errors.js';
import { internalAuthority } from '../../config/issuer-url.js';
import type { Api, Config, Environment } from '../../config/model.js';
import { developmentTokensIn } from '../../tokens/development-tokens.js';
import { mintToOrder } from '../../tokens/made-to-order.js';
import { aspnet } from '../connect/aspnet.js';
import type { Invocation } from '../invocation.js';
import { withKeyRing } from '../opened-store.js';
import { expiryOf, parseClaims, type Validity } from './option-values.js';
import { settingsFileOf, type ProjectOptions } from './project.js';
import { describe, summaryOf } from './summary.js';

export interface CreateOptions extends Validity, ProjectOptions {
  name?: string;
  audience?: string[];
  scope?: string[];
  role?: string[];
  claim?: string[];
  mfa?: boolean;
}

interface Settings {
  file: string;
  scheme: string;
  changes: string[];
}

function localUserName(env: Environment): string {
  try {
    return userInfo().username;
  } catch {
    // A container may run under a uid that has no account.
    return env.USER ?? 'developer';
  }
}

function requireDevelopment({ development, file = 'the configuration' }: Config): void {
  if (development) return;
  throw new ConfigError([
    `\`token create\` makes a token for anyone, so it needs \`development: true\` in ${file}. ` +
      'In production, get a token as a client.',
  ]);
}

async function setUp(
  config: Config,
  { file, scheme, audiences, api }: Omit<Settings, 'changes'> & { audiences: string[]; api?: Api },
): Promise<{ settings: Settings; cautions: string[] }> {
  const { writeAppSettings } = await import('../connect/appsettings.js');
  const { issuer } = config;
  const internalUrls = config.internalUrls.map((url) => internalAuthority(issuer, url));
  const { changes, cautions } = writeAppSettings(file, { issuer, audiences, scheme, internalUrls });
  const mismatches = api ? aspnet.mismatches(api).map((mismatch) => `apis.${api.name}: ${mismatch}`) : [];
  return { settings: { file, scheme, changes }, cautions: [...mismatches, ...cautions] };
}

function report({ file, scheme, changes }: Settings): string {
  return [changes.length > 0 ? `Wrote the scheme ${scheme} to ${file}:` : `${file} is up to date.`, ...changes].join(
    '\n  ',
  );
}

export async function createToken(options: CreateOptions, invocation: Invocation): Promise<void> {
  const { source, result, note, bareToken } = invocation;
  const { name = localUserName(source.env), audience, scope, role, mfa, notBefore, scheme = 'Bearer' } = options;
  const claims = parseClaims(options.claim ?? []);
  const file = settingsFileOf(options, source.cwd);

  await withKeyRing(
    invocation,
    async ({ config, store, clock, ring, audit }) => {
      const expiresAt = expiryOf(options, clock());
      const order = { name, audiences: audience, scopes: scope, roles: role, claims, mfa, notBefore, expiresAt };
      const token = await mintToOrder({ config, keys: ring.current(), clock }, order);
      const summary = summaryOf(config, token, clock(), token.value);
      const { audiences } = summary;
      const project = file === undefined ? undefined : await setUp(config, { file, scheme, audiences, api: token.api });
      await ring.keepPublishedUntil(token.kid, expiresAt);
      await developmentTokensIn(store).record(token);
      audit({ event: 'development_token', change: 'created', tokenId: token.id });

      const warnings = [...token.warnings, ...(project?.cautions ?? [])];
      result({ ...summary, settings: project?.settings, warnings }, bareToken ? token.value : describe(summary));
      if (project) note(report(project.settings));
      for (const warning of warnings) note(`Warning: ${warning}`);
    },
    { admit: requireDevelopment },
  );
}
