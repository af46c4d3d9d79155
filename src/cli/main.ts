import { readFileSync } from 'node:fs';
import { Command, CommanderError, Option } from 'commander';
import { ConfigError, IssuantError } from '../config/errors.js';
import { addBackup } from './backup.js';
import { addCheck } from './check.js';
import { addClient } from './client.js';
import { addConnect } from './connect.js';
import { addHash } from './hash.js';
import { addInit } from './init.js';
import { checkOutputFormat } from './invocation.js';
import { addKeys } from './keys.js';
import { addServe } from './serve.js';
import { addToken } from './token.js';
import { addUser } from './user.js';

// Each group imports its heavy parts inside its actions, so that one command does not pay for the others.
const GROUPS = [addInit, addServe, addCheck, addHash, addConnect, addToken, addUser, addClient, addKeys, addBackup];

function packageVersion(): string {
  const manifest = readFileSync(new URL('../../package.json', import.meta.url), 'utf8');
  // Our own manifest, which npm does not install without a version.
  return (JSON.parse(manifest) as { version: string }).version;
}

function createProgram(): Command {
  const program = new Command('issuant')
    .description('An OAuth 2 and OpenID Connect token issuer.')
    .version(packageVersion())
    .option('-c, --config <file>', 'the configuration file (default: ISSUANT_CONFIG, else issuant.yaml)')
    .addOption(new Option('-o, --output <format>', 'how to print the result').choices(['default', 'json', 'token']))
    .hook('preAction', (_program, command) => checkOutputFormat(command))
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError('Add --help to see the usage.')
    .exitOverride();
  for (const addGroup of GROUPS) addGroup(program);
  return program;
}

/** Runs one command to its end. The exit code is 0 for success, 1 for a failure, 2 for wrong usage or configuration. */
export async function main(args: readonly string[]): Promise<number> {
  try {
    await createProgram().parseAsync(args, { from: 'user' });
    return 0;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    if (!(error instanceof IssuantError)) throw error;
    process.stderr.write(`${error.message}\n`);
    return error instanceof ConfigError ? 2 : 1;
  }
}
