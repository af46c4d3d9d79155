import type { Command } from 'commander';
import { invocationOf } from './invocation.js';

export function addInit(program: Command): void {
  program
    .command('init')
    .description('write a first configuration, with random secrets in .env; overwrites nothing')
    .action(async (_options: unknown, command: Command) => {
      const { source, result, note } = invocationOf(command);
      const { describeChanges, scaffold } = await import('./scaffold.js');
      const { warnings, ...changes } = await scaffold(source);
      result(changes, describeChanges(changes, source.cwd));
      for (const warning of warnings) note(`Warning: ${warning}`);
      note(`Next: issuant serve${source.file ? ', with the same --config' : ''}`);
    });
}
