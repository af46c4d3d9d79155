import { Readable } from 'node:stream';
import { readPipedPassword } from '../../dist/cli/password-input.js';
import { hashMatches } from '../../dist/directory/passwords.js';
import { useWorkspaces } from '../support/cli.js';
import { ENCODINGS } from './encodings.js';

const workspace = useWorkspaces();
const piped = (bytes) => readPipedPassword(Readable.from([Buffer.from(bytes)]));

test('hash prints an Argon2id hash of the piped password, and nothing else', async () => {
  const { run } = await workspace();
  const { code, stdout, stderr } = await run(['hash', '--password-stdin'], { input: 'correct horse\n' });
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  expect(stdout).toMatch(/^\$argon2id\$\S+\n$/);
  expect(await hashMatches(stdout.trim(), 'correct horse')).toBe(true);
});

test('without a terminal, hash names --password-stdin and does not wait', async () => {
  const { run } = await workspace();
  expect(await run(['hash'])).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining('--password-stdin'),
  });
});

test.each(Object.entries(ENCODINGS))('a password in %s loses its line end and keeps its spaces', async (_, encode) => {
  expect(await piped(encode(' pässword 🔑 \r\n'))).toBe(' pässword 🔑 ');
});

test.each([
  ['nothing', '\r\n', /empty/],
  ['two lines', 'one\ntwo\n', /several lines/],
  ['one character too many', 'x'.repeat(1025), /longer than 1024/],
  ['a whole file', 'x'.repeat(100_000), /longer than 1024/],
  ['a legacy code page', Buffer.from('pässword', 'latin1'), /UTF-8/],
])('%s is refused', async (_, input, message) => {
  await expect(piped(input)).rejects.toThrow(message);
});
