import { readFileSync } from 'node:fs';
import type { Command } from 'commander';
import { ConfigError } from '../../config/errors.js';
import { decodeText } from '../../config/text-file.js';
import { collect, parseClaims } from '../token/option-values.js';

type Kind = 'text' | 'list' | 'switch';

/** For each key: its flag, its kind and its help. */
const SETTINGS: Record<string, [string, Kind, string]> = {
  name: ['--name <text>', 'text', 'shown on pages (default: the id)'],
  jwks: ['--jwks-file <file>', 'text', 'a JWK set with its public keys, in place of a secret'],
  jwksUri: ['--jwks-uri <uri>', 'text', 'where it publishes its public keys'],
  workloads: ['--workload <json>', 'list', 'a platform token that authenticates it: issuer, audience, subject, claims'],
  grants: ['--grant <name>', 'list', 'a grant that it may use (default: by type)'],
  scopes: ['--scope <scope>', 'list', 'an API scope that it may ask for'],
  roles: ['--role <role>', 'list', 'a role in the tokens that it gets for itself'],
  claims: ['--claim <name=value>', 'list', 'a custom claim; name:=JSON for other types'],
  redirectUris: ['--redirect-uri <uri>', 'list', 'where a sign-in may return to'],
  postLogoutRedirectUris: ['--post-logout-redirect-uri <uri>', 'list', 'where a sign-out may return to'],
  backchannelLogoutUri: ['--backchannel-logout-uri <uri>', 'text', 'gets a logout token at sign-out'],
  origins: ['--origin <origin>', 'list', 'an origin that CORS allows (default: those of the redirect URIs)'],
  thirdParty: ['--third-party', 'switch', 'ask each user for consent'],
  requirePkce: ['--require-pkce', 'switch', 'refuse a sign-in without PKCE'],
  requirePar: ['--require-par', 'switch', 'refuse an authorization request that was not pushed'],
  requireDpop: ['--require-dpop', 'switch', 'refuse a token request without a DPoP proof'],
  mfa: ['--mfa <required|optional>', 'text', 'whether its users must sign in with a second factor'],
  exchangeFrom: ['--exchange-from <api>', 'list', 'an API whose tokens it may exchange'],
  disabled: ['--disabled', 'switch', 'treat it as if it did not exist'],
  lifetimes: [
    '--lifetime <name=duration>',
    'list',
    'accessToken, idToken, refreshToken or refreshGrace, as in idToken=5m',
  ],
  rateLimit: ['--rate-limit <rate>', 'text', 'the most token requests that it may make, such as 300/1m'],
};

export function addSettingsFlags(command: Command): Command {
  for (const [flags, kind, help] of Object.values(SETTINGS)) {
    if (kind === 'list') command.option(flags, `${help}; repeatable`, collect);
    else command.option(flags, help);
    if (kind === 'switch') command.option(flags.replace('--', '--no-'), `the opposite of ${flags}`);
  }
  return command;
}

function parseLifetimes(pairs: string[]): Record<string, string> {
  return Object.fromEntries(
    pairs.map((pair) => {
      const [, name, duration] = /^(\w+)=(.+)$/.exec(pair) ?? [];
      if (!name || !duration) throw new ConfigError(['--lifetime takes name=duration, such as accessToken=5m.']);
      return [name, duration];
    }),
  );
}

function parseJson(flag: string, text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    // The parser's message would quote the text, which may be a private key.
    throw new ConfigError([`${flag} takes JSON.`]);
  }
}

function readKeySet(file: string): unknown {
  let bytes: Buffer;
  try {
    bytes = readFileSync(file);
  } catch (error) {
    throw new ConfigError([`--jwks-file cannot be read: ${error instanceof Error ? error.message : file}`]);
  }
  return parseJson('--jwks-file', decodeText(bytes, file));
}

/** The keys that the flags set, as the configuration names them. The directory checks them. */
export function settingsOf(command: Command): Record<string, unknown> {
  const settings: Record<string, unknown> = {};
  for (const [key, [flags]] of Object.entries(SETTINGS)) {
    const name = command.options.find((option) => option.flags === flags)?.attributeName() ?? key;
    const value: unknown = command.getOptionValue(name);
    if (value !== undefined) settings[key] = value;
  }
  const { claim, lifetime, jwksFile, workload } = command.opts<{
    claim?: string[];
    lifetime?: string[];
    jwksFile?: string;
    workload?: string[];
  }>();
  return {
    ...settings,
    ...(jwksFile && { jwks: readKeySet(jwksFile) }),
    ...(workload && { workloads: workload.map((text) => parseJson('--workload', text)) }),
    ...(claim && { claims: parseClaims(claim) }),
    ...(lifetime && { lifetimes: parseLifetimes(lifetime) }),
  };
}
