import type { Command } from 'commander';
import { parseScheme } from './connect/aspnet.js';
import { invocationOf } from './invocation.js';
import type { CreateOptions } from './token/create.js';
import { addExplain } from './token/explain.js';
import { collect, parseDate, parseValidFor } from './token/option-values.js';

const ID = 'as `token list` shows it, or its first four characters or more';
const recorded = (): Promise<typeof import('./token/recorded.js')> => import('./token/recorded.js');

function addCreate(token: Command): void {
  token
    .command('create')
    .description('make an access token with the claims of your choice; needs `development: true`')
    .option('-n, --name <name>', 'a declared user, or any name (default: your user name on this machine)')
    .option('--audience <api>', 'a name or an audience; repeatable (default: the API that the scopes fit)', collect)
    .option('--scope <scope>', 'repeatable', collect)
    .option('--role <role>', "repeatable (default: a declared user's roles)", collect)
    .option('--claim <name=value>', 'repeat a name for an array; name:=JSON for other types', collect)
    .option('--mfa', 'as after a sign-in with a second factor (default: a password alone)')
    .option('--not-before <date>', 'in UTC, such as 2027-01-31 or "2027-01-31 14:30" (default: now)', parseDate)
    .option('--expires-on <date>', 'written as --not-before is (default: 3 months after the start)', parseDate)
    .option('--valid-for <duration>', 'such as 90m or 1d2h, counted from --not-before', parseValidFor)
    .option('-p, --project <path>', 'set up the appsettings.Development.json of this ASP.NET Core project')
    .option('--appsettings-file <file>', 'set up this settings file')
    .option('--scheme <name>', 'the ASP.NET Core authentication scheme (default: Bearer)', parseScheme)
    .action(async (options: CreateOptions, command: Command) => {
      const { createToken } = await import('./token/create.js');
      await createToken(options, invocationOf(command));
    });
}

export function addToken(program: Command): void {
  const token = program.command('token').description('make tokens for development, and explain any token');
  addCreate(token);
  token
    .command('list')
    .description('show the tokens that `token create` made')
    .option('--show-tokens', 'with their values')
    .action(async (options: { showTokens?: boolean }, command: Command) =>
      (await recorded()).listTokens(options, invocationOf(command)),
    );
  token
    .command('print')
    .description('show one of them, with its value')
    .argument('<id>', ID)
    .option('--show-all', 'with its header and payload')
    .action(async (id: string, options: { showAll?: boolean }, command: Command) =>
      (await recorded()).printToken(id, options, invocationOf(command)),
    );
  token
    .command('remove')
    .description('forget one of them, which makes it inactive at the issuer')
    .argument('<id>', ID)
    .action(async (id: string, _options: unknown, command: Command) =>
      (await recorded()).removeToken(id, invocationOf(command)),
    );
  token
    .command('clear')
    .description('remove all of them')
    .option('--force', 'without asking')
    .action(async (options: { force?: boolean }, command: Command) =>
      (await recorded()).clearTokens(options, invocationOf(command)),
    );
  addExplain(token);
}
