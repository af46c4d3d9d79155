import { readFileSync } from 'node:fs';
import { Command, CommanderError, Option } from 'commander';
import { ConfigError, IssuantError } from '../config/errors.js';
import { checkOutputFormat } from './invocation.js';
import { skipWebSocketExports } from './lean-start.js';

// Each group imports its heavy parts inside its actions, so that one command does not pay for the others.
const GROUPS = new Map<string, () => Promise<(program: Command) => void>>([
  ['init', async () => (await import('./init.js')).addInit],
  ['serve', async () => (await import('./serve.js')).addServe],
  ['check', async () => (await import('./check.js')).addCheck],
  ['hash', async () => (await import('./hash.js')).addHash],
  ['connect', async () => (await import('./connect.js')).addConnect],
  ['token', async () => (await import('./token.js')).addToken],
  ['user', async () => (await import('./user.js')).addUser],
  ['client', async () => (await import('./client.js')).addClient],
  ['keys', async () => (await import('./keys.js')).addKeys],
  ['backup', async () => (await import('./backup.js')).addBackup],
]);

function packageVersion(): string {
  const manifest = readFileSync(new URL('../../package.json', import.meta.url), 'utf8');
  // Our own manifest, which npm does not install without a version.
  return (JSON.parse(manifest) as { version: string }).version;
}

/** Where the first argument names a group, no other is loaded. */
async function createProgram([first = '']: readonly string[]): Promise<Command> {
  const program = new Command('issuant')
    .description('An OAuth 2 and OpenID Connect token issuer.')
    .version(packageVersion())
    .option('-c, --config <file>', 'the configuration file (default: ISSUANT_CONFIG, else issuant.yaml)')
    .addOption(new Option('-o, --output <format>', 'how to print the result').choices(['default', 'json', 'token']))
    .hook('preAction', (_program, command) => checkOutputFormat(command))
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError('Add --help to see the usage.')
    .exitOverride();
  const named = GROUPS.get(first);
  for (const load of named ? [named] : GROUPS.values()) (await load())(program);
  return program;
}

/** Runs one command to its end. The exit code is 0 for success, 1 for a failure, 2 for wrong usage or configuration. */
export async function main(args: readonly string[]): Promise<number> {
  skipWebSocketExports();
  try {
    const program = await createProgram(args);
    await program.parseAsync(args, { from: 'user' });
    return 0;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    if (!(error instanceof IssuantError)) throw error;
    process.stderr.write(`${error.message}\n`);
    return error instanceof ConfigError ? 2 : 1;
  }
}
