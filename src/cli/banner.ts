import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { urlBelow } from '../config/issuer-url.js';
import type { Config } from '../config/model.js';
import { quoted } from './shell.js';

// Terminals get recorded, so the banner says where a secret is and never what it is.

interface Variable {
  name: string;
  file: string;
  crlf: boolean;
}

/** The variable of `.env` that holds the secret, if it stands there once and plainly enough for `sed` to cut it out. */
function variableHolding(secret: string | undefined, config: Config): Variable | undefined {
  if (secret === undefined || config.file === undefined) return undefined;
  const file = join(dirname(config.file), '.env');
  if (!existsSync(file)) return undefined;
  const text = readFileSync(file, 'utf8');
  const entries = text.split(/\r?\n/).map((line) => /^(\w+)=(.*)$/.exec(line));
  const name = entries.find((entry) => entry?.[2] === secret)?.[1];
  if (name === undefined || entries.filter((entry) => entry?.[1] === name).length > 1) return undefined;
  return { name, file, crlf: text.includes('\r') };
}

function signInHint(config: Config): string[] {
  const user = [...config.users.values()].find(({ disabled }) => !disabled);
  if (!config.development || !user) return [];
  const variable = variableHolding(user.password, config);
  return [
    `Sign in as ${user.username} at ${urlBelow(config.issuer, '/')}`,
    ...(variable ? [`  The password is ${variable.name} in ${variable.file}`] : []),
    '',
  ];
}

function tokenHint(config: Config, platform: NodeJS.Platform): string[] {
  const client = [...config.clients.values()].find(
    ({ grants, scopes }) => grants.includes('client_credentials') && scopes.length > 0,
  );
  const api = [...config.apis.values()].find(({ scopes }) => scopes.some((scope) => client?.scopes.includes(scope)));
  if (!client || !api) return [];

  const word = (text: string): string => quoted(text, platform);
  const id = encodeURIComponent(client.id);
  const curl = [
    platform === 'win32' ? 'curl.exe' : 'curl',
    word(urlBelow(config.issuer, '/oauth/token')),
    '-d grant_type=client_credentials',
    `-d ${word(`audience=${encodeURIComponent(api.name)}`)}`,
  ].join(' ');

  const variable = platform === 'win32' ? undefined : variableHolding(client.secret, config);
  if (!variable) return [`Get a token as ${client.id} (curl asks for its secret):`, `  ${curl} -u ${word(id)}`, ''];
  const secret = `sed -n 's/^${variable.name}=//p' ${word(variable.file)}${variable.crlf ? " | tr -d '\\r'" : ''}`;
  return [
    `Get a token as ${client.id}:`,
    `  ${curl} -d ${word(`client_id=${id}`)} --data-urlencode "client_secret=$(${secret})"`,
    '',
  ];
}

export function banner(config: Config, platform: NodeJS.Platform = process.platform): string {
  const lines = [
    '',
    `Issuant is running${config.development ? ' in development mode' : ''}. Ctrl+C stops it.`,
    '',
    `Authority  ${config.issuer}`,
    `Discovery  ${urlBelow(config.issuer, '/.well-known/openid-configuration')}`,
    '',
    ...signInHint(config),
    ...tokenHint(config, platform),
  ];
  return lines.map((line) => (line ? `  ${line}\n` : '\n')).join('');
}
