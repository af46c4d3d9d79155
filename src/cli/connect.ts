import { Option, type Command } from 'commander';
import { ConfigError } from '../config/errors.js';
import type { Api, Config } from '../config/model.js';
import { aspnet } from './connect/aspnet.js';
import { go } from './connect/go.js';
import { node } from './connect/node.js';
import { python } from './connect/python.js';
import { spring } from './connect/spring.js';
import { jwksUriOf, type Stack } from './connect/stack.js';
import { invocationOf, type Invocation } from './invocation.js';

const STACKS = { aspnet, spring, node, python, go };

interface ConnectOptions {
  stack?: keyof typeof STACKS;
  appsettingsFile?: string;
  scheme?: string;
}

function stackNameOf({ stack, appsettingsFile, scheme }: ConnectOptions): keyof typeof STACKS {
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

function warningsFor(stack: Stack, api: Api, { clients }: Config): string[] {
  const namesakes = api.audiences.filter((audience) => clients.get(audience)?.grants.includes('authorization_code'));
  return [
    ...stack.mismatches(api),
    ...namesakes.map((id) => `The ID tokens of the client ${id} have this API's audience. Set another audience.`),
  ].map((warning) => `apis.${api.name}: ${warning}`);
}

async function connect(named: string, options: ConnectOptions, { source, result, note }: Invocation): Promise<void> {
  const name = stackNameOf(options);
  const stack = STACKS[name];
  const { loadConfig } = await import('../config/load.js');
  const config = await loadConfig(source);
  const { issuer, internalUrls } = config;
  const api = findApi(config, named);
  const { scheme = 'Bearer' } = options;
  const snippet = stack.lines({ issuer, api, scheme }).join('\n');
  const warnings = warningsFor(stack, api, config);
  const { audiences, roleClaim } = api;
  const facts = { api: api.name, stack: name, issuer, jwksUri: jwksUriOf(issuer), audiences, roleClaim, internalUrls };

  note(stack.usage);
  result({ ...facts, snippet, warnings }, snippet);
  for (const url of internalUrls) note(`If the API reaches the issuer at ${url}, ${stack.internally(url)}.`);
  for (const warning of warnings) note(`Warning: ${warning}`);
}

export function addConnect(program: Command): void {
  program
    .command('connect')
    .description('print the lines that an API needs in order to accept tokens')
    .argument('<api>', 'the name or an audience of the API')
    .addOption(new Option('--stack <stack>', "the API's framework").choices(Object.keys(STACKS)))
    .option('--scheme <name>', 'the ASP.NET Core authentication scheme (default: Bearer)')
    .action((api: string, options: ConnectOptions, command: Command) => connect(api, options, invocationOf(command)));
}
