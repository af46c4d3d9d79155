import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import { ConfigError, IssuantError } from '../config/errors.js';
import { MAX_PASSWORD_LENGTH } from '../directory/passwords.js';
import { decodeText } from '../config/text-file.js';

// The longest password in the widest encoding, with room for a byte-order mark and a line end.
const MAX_BYTES = 4 * (MAX_PASSWORD_LENGTH + 4);
const TOO_LONG = `The password is longer than ${MAX_PASSWORD_LENGTH} characters.`;

function checked(password: string): string {
  if (password === '') throw new ConfigError(['The password is empty.']);
  if (password.length > MAX_PASSWORD_LENGTH) throw new ConfigError([TOO_LONG]);
  return password;
}

export async function readPipedPassword(input: AsyncIterable<Uint8Array>): Promise<string> {
  let bytes = Buffer.alloc(0);
  for await (const chunk of input) {
    bytes = Buffer.concat([bytes, chunk]);
    if (bytes.length > MAX_BYTES) throw new ConfigError([TOO_LONG]);
  }
  const password = decodeText(bytes, 'Standard input').replace(/\n+$/, '');
  if (password.includes('\n')) throw new ConfigError(['Standard input has several lines. Send only the password.']);
  return checked(password);
}

async function askTwice(): Promise<string> {
  // Readline does the editing, and its echo goes nowhere.
  const output = new Writable({ write: (_chunk, _encoding, done) => done() });
  const terminal = createInterface({ input: process.stdin, output, terminal: true, historySize: 0 });
  const lines = terminal[Symbol.asyncIterator]();

  async function ask(prompt: string): Promise<string> {
    process.stderr.write(prompt);
    const line = await lines.next();
    process.stderr.write('\n');
    if (line.done) throw new IssuantError('cancelled', 'Cancelled.');
    return line.value;
  }

  try {
    const password = checked(await ask('Password: '));
    if (password !== (await ask('Once more: '))) throw new IssuantError('mismatch', 'The two passwords differ.');
    return password;
  } finally {
    terminal.close();
  }
}

/** A password or secret that is being set. It never comes from an argument, which other users and the history see. */
export async function readNewPassword({ passwordStdin }: { passwordStdin: boolean }): Promise<string> {
  if (!process.stdin.isTTY && !passwordStdin) {
    throw new ConfigError(['There is no terminal to ask on. Pipe the password in and add --password-stdin.']);
  }
  return process.stdin.isTTY ? askTwice() : readPipedPassword(process.stdin);
}
