import type { Command } from 'commander';

export function addExplain(token: Command): void {
  token.command('explain').description('show what a token holds, and why an API would refuse it');
}
