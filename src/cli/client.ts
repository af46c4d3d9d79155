import { Option, type Command } from 'commander';
import { ConfigError } from '../config/errors.js';
import type { Client } from '../config/model.js';
import type { Clients, ClientView } from '../directory/clients/clients.js';
import { showClient, showClients } from './client/output.js';
import { addSettingsFlags, settingsOf } from './client/settings-flags.js';
import { invocationOf, type Invocation } from './invocation.js';
import { collect } from './token/option-values.js';

interface SecretFlags {
  secretStdin?: boolean;
  secretHash?: string;
}

async function onClients(
  command: Command,
  work: (clients: Clients, invocation: Invocation) => Promise<void>,
): Promise<void> {
  const invocation = invocationOf(command);
  const { withManagement } = await import('./opened-store.js');
  const { createClients } = await import('../directory/clients/clients.js');
  const { DirectoryError } = await import('../directory/management.js');
  try {
    await withManagement(invocation, (parts) => work(createClients(parts), invocation));
  } catch (error) {
    if (error instanceof DirectoryError && error.code === 'invalid') throw new ConfigError(error.message.split('\n'));
    throw error;
  }
}

function addSecretFlags(command: Command): Command {
  return command
    .option('--secret-stdin', 'read a secret of your own from stdin (default: generate one)')
    .addOption(new Option('--secret-hash <hash>', 'the same, as `issuant hash` prints it').conflicts('secretStdin'));
}

async function ownSecret({ secretStdin, secretHash }: SecretFlags): Promise<{ secret?: string; secretHash?: string }> {
  if (!secretStdin) return { secretHash };
  const { readNewPassword } = await import('./password-input.js');
  return { secret: await readNewPassword({ passwordStdin: true }) };
}

async function add(id: string, flags: SecretFlags & Pick<Client, 'type'>, command: Command): Promise<void> {
  const input = { ...settingsOf(command), id, type: flags.type, ...(await ownSecret(flags)) };
  await onClients(command, async (clients, invocation) => showClient(await clients.add(input), invocation));
}

function list({ prefix }: { prefix?: string }, command: Command): Promise<void> {
  return onClients(command, async (clients, invocation) => {
    const found: ClientView[] = [];
    let cursor: string | undefined;
    do {
      const { items, next } = await clients.list({ prefix, cursor, limit: Infinity });
      found.push(...items);
      cursor = next;
    } while (cursor !== undefined);
    showClients(found, invocation);
  });
}

function update(id: string, { unset = [] }: { unset?: string[] }, command: Command): Promise<void> {
  const settings = settingsOf(command);
  if (unset.some((key) => key in settings)) throw new ConfigError(['A key is both set and named by --unset.']);
  const changes = { ...settings, ...Object.fromEntries(unset.map((key) => [key, null])) };
  if (Object.keys(changes).length === 0) throw new ConfigError(['Nothing to change. --help lists the flags.']);
  return onClients(command, async (clients, invocation) => showClient(await clients.update(id, changes), invocation));
}

async function rotateSecret(id: string, flags: SecretFlags & { overlap?: string }, command: Command): Promise<void> {
  const rotation = { overlap: flags.overlap, ...(await ownSecret(flags)) };
  await onClients(command, async (clients, invocation) =>
    showClient(await clients.rotateSecret(id, rotation), invocation),
  );
}

export function addClient(program: Command): void {
  const client = program.command('client').description('manage clients; running servers follow within 2 seconds');
  const type = new Option('--type <type>', 'machine and web have a secret or a key').choices([
    'machine',
    'web',
    'spa',
    'native',
  ]);
  addSecretFlags(addSettingsFlags(client.command('add <id>').addOption(type.makeOptionMandatory())))
    .description('add a client, and show its secret once')
    .action(add);
  client
    .command('list')
    .description('show the declared and the stored clients')
    .option('--prefix <text>', 'only ids that start with this')
    .action(list);
  client
    .command('show <id>')
    .description('show the settings of a client')
    .action((id: string, _flags: unknown, command: Command) =>
      onClients(command, async (clients, invocation) => showClient(await clients.get(id), invocation)),
    );
  addSettingsFlags(client.command('update <id>'))
    .description('change a client; a repeatable flag replaces the whole list')
    .option('--unset <key>', 'put a key, such as rateLimit, back to its default; repeatable', collect)
    .action(update);
  addSecretFlags(client.command('rotate-secret <id>'))
    .description('give a client a new secret')
    .option('--overlap <duration>', 'how long the old one still works; 0 ends it at once (default: 1d)')
    .action(rotateSecret);
  client
    .command('remove <id>')
    .description('remove a client, with its refresh tokens and consents')
    .action((id: string, _flags: unknown, command: Command) =>
      onClients(command, async (clients, { result }) => {
        await clients.remove(id);
        result({ id, removed: true }, `Removed the client ${id}.`);
      }),
    );
}
