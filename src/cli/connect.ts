import { resolve } from 'node:path';
import { Option, type Command } from 'commander';
import { ConfigError } from '../config/errors.js';
import { internalAuthority } from '../config/issuer-url.js';
import type { Api, Config } from '../config/model.js';
import { aspnet, parseScheme } from './connect/aspnet.js';
import { go } from './connect/go.js';
import { nginx } from './connect/nginx.js';
import { node } from './connect/node.js';
import { python } from './connect/python.js';
import { spring } from './connect/spring.js';
import { jwksUriOf } from './connect/stack.js';
import { invocationOf, type Invocation } from './invocation.js';

const STACKS = { aspnet, spring, node, python, go, nginx };

interface ConnectOptions {
  stack?: keyof typeof STACKS;
  appsettingsFile?: string;
  scheme?: string;
}

function stackNameOf({ stack, appsettingsFile, scheme }: ConnectOptions): keyof typeof STACKS {
  if (appsettingsFile === '') throw new ConfigError(['--appsettings-file needs the name of a file.']);
  const name = stack ?? (appsettingsFile === undefined ? undefined : 'aspnet');
  if (!name) throw new ConfigError([`Name the API's framework with --stack: ${Object.keys(STACKS).join(', ')}.`]);
  if (name !== 'aspnet' && (appsettingsFile ?? scheme) !== undefined) {
    throw new ConfigError([`--appsettings-file and --scheme are for --stack aspnet, not ${name}.`]);
  }
  return name;
}

function findApi({ apis }: Config, named: string): Api {
  const found = [...apis.values()].find(({ name, audiences }) => name === named || audiences.includes(named));
  if (found) return found;
  const choices = [...apis.values()].filter(({ builtIn }) => !builtIn).map(({ name }) => name);
  const advice = choices.length > 0 ? `Choose one of: ${choices.join(', ')}.` : 'Declare one under apis.';
  throw new ConfigError([`No API has the name or the audience ${JSON.stringify(named)}. ${advice}`]);
}

async function connect(named: string, options: ConnectOptions, { source, result, note }: Invocation): Promise<void> {
  const name = stackNameOf(options);
  const stack = STACKS[name];
  const { loadConfig } = await import('../config/load.js');
  const config = await loadConfig(source);
  const { issuer } = config;
  const internalUrls = config.internalUrls.map((url) => internalAuthority(config.issuer, url));
  const api = findApi(config, named);
  const { scheme = 'Bearer', appsettingsFile } = options;
  const snippet = stack.lines({ issuer, api, scheme }).join('\n');
  const warnings = stack.mismatches(api).map((mismatch) => `apis.${api.name}: ${mismatch}`);
  const { audiences, roleClaim } = api;
  const facts = { api: api.name, stack: name, issuer, jwksUri: jwksUriOf(issuer), audiences, roleClaim, internalUrls };

  if (appsettingsFile === undefined) {
    note(stack.usage);
    result({ ...facts, snippet, warnings }, snippet);
  } else {
    const { writeAppSettings } = await import('./connect/appsettings.js');
    const file = resolve(source.cwd, appsettingsFile);
    const { changes, cautions } = writeAppSettings(file, { issuer, audiences, scheme, internalUrls });
    warnings.push(...cautions);
    const summary = changes.length > 0 ? `Wrote the scheme ${scheme} to ${file}:` : `${file} is up to date.`;
    result({ ...facts, file, scheme, changes, warnings }, [summary, ...changes].join('\n  '));
  }
  for (const url of internalUrls) note(`If the API reaches the issuer at ${url}, ${stack.internally(url)}.`);
  for (const warning of warnings) note(`Warning: ${warning}`);
}

export function addConnect(program: Command): void {
  program
    .command('connect')
    .description('print the lines that an API needs in order to accept tokens')
    .argument('<api>', 'the name or an audience of the API')
    .addOption(new Option('--stack <stack>', "the API's framework").choices(Object.keys(STACKS)))
    .option('--appsettings-file <file>', 'write the ASP.NET Core settings into this file; implies --stack aspnet')
    .option('--scheme <name>', 'the ASP.NET Core authentication scheme (default: Bearer)', parseScheme)
    .action((api: string, options: ConnectOptions, command: Command) => connect(api, options, invocationOf(command)));
}
