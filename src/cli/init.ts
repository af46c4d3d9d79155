import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { ConfigError } from '../config/errors.js';
import { invocationOf, type Invocation } from './invocation.js';

interface InitOptions {
  production?: boolean;
  internalUrl?: string[];
  ifMissing?: boolean;
}

async function init(options: InitOptions, { source, result, note }: Invocation): Promise<void> {
  const { production, internalUrl: internalUrls = [], ifMissing } = options;
  const { baseUrlFault } = await import('../config/addresses.js');
  const fault = internalUrls.map((url) => baseUrlFault(url)).find(Boolean);
  if (fault) throw new ConfigError([`--internal-url ${fault}`]);

  const { configPath } = await import('../config/load.js');
  if (ifMissing && existsSync(configPath(source))) {
    result({ created: [], extended: [] }, `Kept ${configPath(source)}`);
    return;
  }
  const { describeChanges, scaffold } = await import('./scaffold.js');
  const { warnings, ...changes } = await scaffold(source, { production, internalUrls });
  result(changes, describeChanges(changes, source.cwd));
  for (const warning of warnings) note(`Warning: ${warning}`);
  if (!ifMissing) note(`Next: issuant serve${source.file ? ', with the same --config' : ''}`);
}

export function addInit(program: Command): void {
  program
    .command('init')
    .description('write a first configuration, with random secrets in .env; overwrites nothing')
    .option('--production', 'leave development mode off')
    .option(
      '--internal-url <url>',
      'an address by which back ends reach the issuer; repeatable',
      (url: string, urls: string[] | undefined) => [...(urls ?? []), url],
    )
    .option('--if-missing', 'succeed without writing if there is a configuration already')
    .action((options: InitOptions, command: Command) => init(options, invocationOf(command)));
}
