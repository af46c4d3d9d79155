import type { Command } from 'commander';
import { ConfigError } from '../config/errors.js';
import type { Config } from '../config/model.js';
import { invocationOf, type Invocation } from './invocation.js';

const declared = (entries: Map<string, { builtIn: boolean }>): number =>
  [...entries.values()].filter(({ builtIn }) => !builtIn).length;

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

function report(config: Config, { result, note }: Invocation): void {
  const { file, issuer, development, warnings } = config;
  const [apis, clients, users] = [declared(config.apis), declared(config.clients), config.users.size];
  for (const warning of warnings) note(`Warning: ${warning}`);
  result(
    { valid: true, file, issuer, development, apis, clients, users, warnings },
    `${file} is valid: ${counted(apis, 'API')}, ${counted(clients, 'client')} and ${counted(users, 'user')} at ${issuer}`,
  );
}

async function check(invocation: Invocation): Promise<void> {
  const { loadConfig } = await import('../config/load.js');
  try {
    report(await loadConfig(invocation.source), invocation);
  } catch (error) {
    if (invocation.json && error instanceof ConfigError) {
      invocation.result({ valid: false, problems: error.problems }, error.message);
    }
    throw error;
  }
}

export function addCheck(program: Command): void {
  program
    .command('check')
    .description('report every problem in the configuration, without starting anything')
    .action((_options: unknown, command: Command) => check(invocationOf(command)));
}
