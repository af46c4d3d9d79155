import { InvalidArgumentError, Option, type Command } from 'commander';
import { collect } from './token/option-values.js';
import { addUserTransfer } from './user-transfer.js';
import type { Action } from './user/call.js';

type Actions = typeof import('./user/actions.js');

/** Loads the actions only when one of them runs. */
function running(pick: (actions: Actions) => Action): (this: Command) => Promise<void> {
  return async function () {
    const actions = await import('./user/actions.js');
    await actions.run(pick(actions), this);
  };
}

function parseLimit(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError('Give a whole number from 1 up.');
  return Number(text);
}

function withProfile(command: Command): Command {
  return command
    .option('--email <address>', 'also works as the name to sign in with')
    .option('--email-verified', 'the address is known to be theirs')
    .option('--name <name>', 'the name claim')
    .option('--role <role>', 'repeatable', collect)
    .option('--claim <name=value>', 'repeat a name for an array; name:=JSON for other types', collect);
}

export function addUser(program: Command): void {
  const user = program.command('user').description('manage the users in the store; running servers follow at once');
  const onOne = (name: string, description: string): Command =>
    user
      .command(name)
      .description(description)
      .argument('<user>', 'an id, a username or an email address')
      .option('--id', 'take <user> only as an id');
  const stdin = ['--password-stdin', 'read the password from standard input, not from a prompt'] as const;
  const sub = ['--sub <id>', 'their id, which never changes (default: a random UUID)'] as const;

  withProfile(user.command('add').description('add a user').argument('<username>'))
    .option(...sub)
    .option('--disabled', 'keep them from signing in for now')
    .option(...stdin)
    .addOption(new Option('--no-password', 'set none for now').conflicts('passwordStdin'))
    .action(running(({ add }) => add));
  withProfile(onOne('invite', 'print and mail a link to set a password on; adds the user if the name is new'))
    .option(...sub)
    .option(
      '--valid-for <duration>',
      'how long the link works (default: 7d, or 24h if they have a password; at most 30d)',
    )
    .option('--no-mail', 'only print the link')
    .action(running(({ invite }) => invite));
  user
    .command('list')
    .description('show a page of the declared and stored users')
    .option('--prefix <text>', 'only those whose username, or with --by email their address, starts with this')
    .addOption(new Option('--by <field>', 'what to sort and search by').choices(['username', 'email']))
    .option('--limit <count>', 'the size of the page (default: 50, at most 200)', parseLimit)
    .option('--cursor <cursor>', 'go on where the page before ended')
    .action(running(({ list }) => list));
  onOne('show', 'show one user, with their second factors').action(running(({ show }) => show));
  withProfile(onOne('update', 'change a user; --role and --claim add to what they have'))
    .option('--username <username>', 'rename them')
    .option('--no-email', 'remove the address')
    .option('--no-email-verified', 'the address is not known to be theirs')
    .option('--no-name', 'remove the name')
    .option('--remove-role <role>', 'repeatable', collect)
    .option('--remove-claim <name>', 'repeatable', collect)
    .action(running(({ update }) => update));
  onOne('set-password', 'set a password, and end their sessions and refresh tokens')
    .option(...stdin)
    .action(running(({ setPassword }) => setPassword));
  onOne('reset-factors', 'remove all their second factors, and end their sessions and refresh tokens').action(
    running(({ resetFactors }) => resetFactors),
  );
  onOne('disable', 'refuse their sign-ins, and end their sessions and refresh tokens').action(
    running(({ disable }) => disable),
  );
  onOne('enable', 'let a disabled user sign in again').action(running(({ enable }) => enable));
  onOne('remove', 'delete a user; their id is never given out again').action(running(({ remove }) => remove));
  onOne('sessions', 'show or end the sessions in their browsers')
    .option('--end [session]', 'end this one, or all')
    .action(running(({ sessions }) => sessions));
  onOne('grants', 'show or end what clients hold for them, such as refresh tokens')
    .option('--end [grant]', 'end this one (write --end=ID), or all, and forget the consent')
    .action(running(({ grants }) => grants));
  addUserTransfer(user);
}
