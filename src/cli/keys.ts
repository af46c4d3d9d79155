import { createReadStream } from 'node:fs';
import { Option, type Command } from 'commander';
import { IssuantError } from '../config/errors.js';
import type { KeyRing } from '../keys/key-ring.js';
import type { KeyInfo } from '../keys/operations.js';
import { describeFileError } from '../store/file-errors.js';
import { invocationOf, type Invocation } from './invocation.js';

async function onRing(
  command: Command,
  work: (ring: KeyRing, invocation: Invocation) => void | Promise<void>,
): Promise<void> {
  const invocation = invocationOf(command);
  const { withKeyRing } = await import('./opened-store.js');
  await withKeyRing(invocation, async ({ ring }) => work(ring, invocation), {
    mayStartRedis: command.name() === 'import',
  });
}

function showKeys(keys: KeyInfo[], { result }: Invocation): void {
  const width = Math.max(3, ...keys.map(({ kid }) => kid.length));
  const time = (iso = '-'): string => iso.replace(/\.\d+Z$/, 'Z').padEnd(20);
  const rows = [{ kid: 'KID', state: 'STATE', since: 'SINCE', until: 'UNTIL' }, ...keys].map(
    ({ kid, state, since, until }) =>
      [kid.padEnd(width), state.padEnd(9), time(since), time(until)].join('  ').trimEnd(),
  );
  result({ keys }, rows.join('\n'));
}

function showPublicKey(ring: KeyRing, { result }: Invocation, format: string, kid?: string): void {
  const { signing, published } = ring.current();
  if (format === 'jwks' && kid === undefined) {
    const jwks = { keys: published.map(({ jwk }) => jwk) };
    return result(jwks, JSON.stringify(jwks, null, 2));
  }
  const key = published.find((candidate) => candidate.kid === (kid ?? signing.kid));
  if (!key) throw new IssuantError('key_unknown', 'No published key has that kid. `issuant keys list` shows them.');
  const pem = key.publicKey.export({ type: 'spki', format: 'pem' }).toString();
  if (format === 'pem') return result({ kid: key.kid, pem, jwk: key.jwk }, pem.trimEnd());
  const data = format === 'jwk' ? key.jwk : { keys: [key.jwk] };
  result(data, JSON.stringify(data, null, 2));
}

async function keyFileBytes(file: string): Promise<Buffer> {
  const { MAX_KEY_FILE_BYTES } = await import('../keys/key-file.js');
  const source: AsyncIterable<Buffer> = file === '-' ? process.stdin : createReadStream(file);
  let bytes = Buffer.alloc(0);
  try {
    for await (const chunk of source) {
      bytes = Buffer.concat([bytes, chunk]);
      if (bytes.length > MAX_KEY_FILE_BYTES) break;
    }
  } catch (error) {
    // The name is left out: people pass the key itself in its place.
    throw new IssuantError('key_unreadable', `Cannot read the key file: ${describeFileError(error)}.`);
  }
  return bytes;
}

async function importFile(file: string, options: { kid?: string }, command: Command): Promise<void> {
  const bytes = await keyFileBytes(file);
  await onRing(command, async (ring, invocation) => {
    const keys = await ring.import(bytes, options);
    showKeys(keys, invocation);
    const readyAt = keys.find(({ state }) => state === 'next')?.readyAt;
    invocation.note(
      `The key is published, and signs from the next rotation. \`issuant keys rotate\` takes it from ${readyAt}.`,
    );
  });
}

async function revoke(ring: KeyRing, invocation: Invocation, kid: string): Promise<void> {
  showKeys(await ring.revoke(kid), invocation);
  invocation.note('An API that has cached the revoked key accepts it until it fetches the JWKS again.');
}

async function reseal(ring: KeyRing, { result, note }: Invocation, options: { generate?: boolean }): Promise<void> {
  const outcome = await ring.reseal(options);
  const { changed, source, oldKeyFile } = outcome;
  result(outcome, `The signing keys are ${changed ? 'now' : 'already'} sealed with the master key in ${source}.`);
  note(
    `Back that key up. Backups made before it still need the old one${oldKeyFile ? `, kept in ${oldKeyFile}` : ''}.`,
  );
}

export function addKeys(program: Command): void {
  const keys = program.command('keys').description('manage the signing keys; running servers follow within seconds');
  keys
    .command('list')
    .description('show every key, its state, and when that changes')
    .action((_options: unknown, command: Command) =>
      onRing(command, async (ring, invocation) => showKeys(await ring.list(), invocation)),
    );
  keys
    .command('rotate')
    .description('sign with the next key from now on')
    .option('--force', 'even if the next key is younger than keys.publishAhead')
    .action((options: { force?: boolean }, command: Command) =>
      onRing(command, async (ring, invocation) => showKeys(await ring.rotate(options), invocation)),
    );
  keys
    .command('revoke')
    .description('withdraw a leaked key, and with it every token that it signed')
    .argument('<kid>', 'as `keys list` shows it; put -- before one that starts with a dash')
    .action((kid: string, _options: unknown, command: Command) =>
      onRing(command, (ring, invocation) => revoke(ring, invocation, kid)),
    );
  keys
    .command('import')
    .description('make a private RSA key of 2048 bits or more the next key')
    .argument('<file>', 'PEM, JWK or JWKS; - for stdin')
    .option('--kid <kid>', "the key's name, or which key of a JWKS (default: the JWK's kid, else the thumbprint)")
    .action(importFile);
  keys
    .command('public')
    .description('print a public key')
    .argument('[kid]', 'default: the signing key, or with --format jwks every published key')
    .addOption(new Option('--format <format>', 'how to write it').choices(['pem', 'jwk', 'jwks']).default('pem'))
    .action((kid: string | undefined, { format }: { format: string }, command: Command) =>
      onRing(command, (ring, invocation) => showPublicKey(ring, invocation, format, kid)),
    );
  keys
    .command('reseal')
    .description('replace the master key: seal with the configured one what ISSUANT_MASTER_KEY_PREVIOUS opens')
    .option('--generate', 'make a new master.key, and keep the old one beside it')
    .action((options: { generate?: boolean }, command: Command) =>
      onRing(command, (ring, invocation) => reseal(ring, invocation, options)),
    );
}
