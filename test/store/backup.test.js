import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { decodeBackup } from '../../dist/store/backup/format.js';
import { restoreRecords } from '../../dist/store/backup/restore.js';
import { writeBackup } from '../../dist/store/backup/write.js';
import { collection } from '../../dist/store/collection.js';
import { openStoreAsItIs } from '../../dist/store/open.js';
import { dumpOf, useWorkspace } from './fixtures.js';

const workspace = useWorkspace();
const { clock } = workspace;
const inMemory = () => workspace.open({ kind: 'memory' });
const restore = (store, records = decodeBackup(file)) => restoreRecords(store, records, clock);
const notes = (count, value) =>
  Array.from({ length: count }, (_, id) => ({ kind: 'note', id: `${id}`, value, lookups: ['all'] }));
let source, file;

beforeEach(async () => {
  file = workspace.path('backup.jsonl');
  source = await inMemory();
  await source.commit([
    ...notes(2, 'Zoë\u2028\r\n😀\ud800'),
    { kind: 'code', id: 'a\0', value: null, expiresAt: clock() + 1000 },
  ]);
  await writeBackup(source, file, { clock, force: false });
});

test('writes a private file that gives back every record with its expiry and lookups', async () => {
  expect([readdirSync(workspace.folder), statSync(file).mode & 0o777]).toEqual([['backup.jsonl'], 0o600]);
  const target = await workspace.open();
  expect(await restore(target)).toEqual({ restored: 3, expired: 0 });
  expect(await dumpOf(target)).toEqual(await dumpOf(source));
  expect(await target.list('note', 'all', { limit: 9 })).toHaveLength(2);
});

test('leaves out what has expired since', async () => {
  workspace.pass(1000);
  expect(await restore(await inMemory())).toEqual({ restored: 2, expired: 1 });
});

test.each([
  ['a byte-order mark and CRLF', (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`],
  ['CR and no last line end', (text) => text.replaceAll('\n', '\r').trim()],
  ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['big-endian UTF-16 with no mark', (text) => Buffer.from(text, 'utf16le').swap16()],
])('reads a copy with %s', async (_, resave) => {
  writeFileSync(file, resave(readFileSync(file, 'utf8')));
  const target = await inMemory();
  await restore(target);
  expect(await dumpOf(target)).toEqual(await dumpOf(source));
});

test.each([
  ['is empty', () => ''],
  ['its trailer is missing', (text) => text.replace(/[^\n]*\n$/, '')],
  ['cut short at line 5', (text) => text.slice(0, -9)],
  ['does not match its checksum', (text) => text.replace('Zoë', 'Zoe')],
  ['goes on after its trailer', (text) => text + text],
  ['is not an Issuant backup', () => 'issuer: x\n'],
  ['Upgrade Issuant', (text) => text.replace('"issuantBackup":1', '"issuantBackup":2')],
  ['newer version', (text) => text.replace('"storeFormat":1', '"storeFormat":2')],
  ['compressed with gzip', (text) => gzipSync(text)],
  ['legacy code page', (text) => Buffer.from(text, 'latin1')],
  ['too long', () => 'x'.repeat(6_000_000)],
])('refuses a file with "%s"', async (words, damage) => {
  writeFileSync(file, damage(readFileSync(file, 'utf8')));
  await expect(restore(await inMemory())).rejects.toThrow(words);
});

test('replaces a file only with force, and only a backup', async () => {
  writeFileSync(workspace.path('master.key'), 'precious');
  const before = workspace.files();
  await expect(writeBackup(source, file, { clock, force: false })).rejects.toThrow('add --force');
  await expect(writeBackup(source, workspace.path('master.key'), { clock, force: true })).rejects.toThrow(
    'not a backup',
  );
  await expect(writeBackup(await inMemory(), file, { clock, force: true })).rejects.toThrow('nothing to back up');
  await expect(writeBackup(source, workspace.path('no', 'b'), { clock, force: true })).rejects.toThrow(
    'does not exist',
  );
  expect(workspace.files()).toEqual(before);
  workspace.pass(1000);
  expect(await writeBackup(source, file, { clock, force: true })).toBe(2);
});

test('does not create the store that it should back up', async () => {
  await expect(workspace.open(workspace.location, { mustExist: true })).rejects.toMatchObject({
    code: 'store_missing',
  });
  expect(readdirSync(workspace.folder)).toEqual(['backup.jsonl']);
});

test('dumps one state of SQLite while it is being written', async () => {
  const store = await workspace.open();
  await store.commit(notes(450, 'old'));
  const values = [];
  for await (const { value } of store.dump()) {
    if (values.push(value) === 1) await store.commit(notes(500, 'new'));
  }
  expect(values).toEqual(Array(450).fill('old'));
});

test('leaves a store that is not empty as it is', async () => {
  const target = await inMemory();
  await collection(target, 'user').put('ada', 1);
  await expect(restore(target)).rejects.toMatchObject({ code: 'store_not_empty' });
  expect(await dumpOf(target)).toHaveLength(1);
});

test('keeps a half-restored store from being served, and starts it afresh on the next run', async () => {
  const target = await openStoreAsItIs(workspace.location, { clock });
  workspace.defer(() => target.close());
  async function* interrupted() {
    yield* notes(450, 'of another backup');
    throw new Error('interrupted');
  }
  await expect(restore(target, interrupted())).rejects.toThrow('interrupted');
  await expect(workspace.open()).rejects.toMatchObject({ code: 'store_half_restored' });
  await restore(target);
  expect(await dumpOf(await workspace.open())).toEqual(await dumpOf(source));
});

test('stops a restore that another has overtaken', async () => {
  const target = await inMemory();
  async function* slow() {
    yield* notes(250, 'slow');
    await restore(target);
  }
  await expect(restore(target, slow())).rejects.toMatchObject({ code: 'restore_overtaken' });
  expect(await dumpOf(target)).toEqual(await dumpOf(source));
});

test('takes a record that a dump of Redis gave twice', async () => {
  const target = await inMemory();
  await restore(target, [...notes(1, 'first'), ...notes(1, 'second')]);
  expect(await dumpOf(target)).toMatchObject([{ value: 'second' }]);
});
