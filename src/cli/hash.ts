import type { Command } from 'commander';
import { invocationOf } from './invocation.js';

export function addHash(program: Command): void {
  program
    .command('hash')
    .description("make an Argon2id hash for a user's passwordHash or a client's secretHash")
    .option('--password-stdin', 'read the password from standard input instead of asking for it')
    .action(async ({ passwordStdin = false }: { passwordStdin?: boolean }, command: Command) => {
      const { readNewPassword } = await import('./password-input.js');
      const { hashPassword } = await import('../directory/passwords.js');
      const hash = await hashPassword(await readNewPassword({ passwordStdin }));
      invocationOf(command).result({ hash }, hash);
    });
}
