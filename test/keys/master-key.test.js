import { readdirSync, writeFileSync } from 'node:fs';
import { createMasterKey, readMasterKey } from '../../dist/keys/master-key.js';
import { useWorkspace } from '../store/fixtures.js';

const KEY = 'correct horse battery staple, grüße';
const workspace = useWorkspace();
const config = () => ({ store: workspace.location, keys: { directory: workspace.folder } });

test.each([
  ['a final newline', `${KEY}\n`],
  ['CRLF', `${KEY}\r\n`],
  ['a byte-order mark', `\ufeff${KEY}`],
  ['UTF-16', Buffer.from(`\ufeff${KEY}\r\n`, 'utf16le')],
  ['big-endian UTF-16', Buffer.from(`\ufeff${KEY}`, 'utf16le').swap16()],
])('a key file with %s holds the same key', async (_, content) => {
  const file = workspace.path('master.key');
  writeFileSync(file, content);
  expect((await readMasterKey(config(), {})).text).toBe(KEY);
  expect((await readMasterKey(config(), { ISSUANT_MASTER_KEY_FILE: file })).text).toBe(KEY);
});

test('the environment comes before the keys folder', async () => {
  writeFileSync(workspace.path('master.key'), 'x'.repeat(32));
  expect((await readMasterKey(config(), { ISSUANT_MASTER_KEY: `${KEY}\n` })).text).toBe(KEY);
});

test.each([
  [{ ISSUANT_MASTER_KEY: 'hunter2'.padEnd(31, '!') }, 'too short'],
  [{ ISSUANT_MASTER_KEY: 'hunter2'.padEnd(40) }, 'too short'],
  [{ ISSUANT_MASTER_KEY: '' }, 'is empty'],
  [{ ISSUANT_MASTER_KEY_FILE: '' }, 'is empty'],
  [{ ISSUANT_MASTER_KEY_FILE: 'hunter2, a key given in place of its file' }, 'does not exist'],
  [{ ISSUANT_MASTER_KEY_FILE: '.' }, 'is a folder'],
  [{ ISSUANT_MASTER_KEY: 'hunter2'.repeat(5), ISSUANT_MASTER_KEY_FILE: 'master.key' }, 'Keep one'],
])('%j is refused without being shown', async (env, words) => {
  const { message } = await readMasterKey(config(), env).catch((error) => error);
  expect(message).toContain(words);
  expect(message).not.toContain('hunter2');
});

test('an oversized key file is refused', async () => {
  writeFileSync(workspace.path('master.key'), 'x'.repeat(64 * 1024 + 1));
  await expect(readMasterKey(config(), {})).rejects.toThrow('64 KiB');
});

test('callers that create the key together all get the same one', async () => {
  const keys = await Promise.all(Array.from({ length: 5 }, () => createMasterKey(config())));
  expect(new Set(keys.map(({ text }) => text)).size).toBe(1);
  expect(readdirSync(workspace.folder)).toEqual(['master.key']);
});
