import { mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { jest } from '@jest/globals';
import { collection } from '../../dist/store/collection.js';
import { createDatabase } from '../../dist/store/sqlite/database.js';
import { createWriteQueue } from '../../dist/store/sqlite/write-queue.js';
import { STORE_FORMAT } from '../../dist/store/store.js';
import { SWEEP_BATCH } from '../../dist/store/sweeper.js';
import { race, useWorkspace } from './fixtures.js';

const workspace = useWorkspace();
const openNotes = async (location) => collection(await workspace.open(location), 'note');

/** Another program's connection to the store's file. */
async function connect() {
  mkdirSync(workspace.path('data'), { recursive: true });
  const database = await createDatabase();
  database.attach(workspace.location.file);
  return database;
}

async function stayConnected() {
  const database = await connect();
  workspace.defer(() => database.close());
  return database;
}

async function execute(sql) {
  const database = await connect();
  database.exec(sql);
  database.close();
}

test('keeps records over a restart, whatever characters the path has', async () => {
  const location = { kind: 'sqlite', file: workspace.path("Ada's 100% #1 ü", 'issuant.db') };
  const store = await workspace.open(location);
  await collection(store, 'note').put('a', 1);
  await store.close();
  expect((await (await openNotes(location)).get('a')).value).toBe(1);
});

test('keeps its files private, and leaves one file when it closes', async () => {
  const store = await workspace.open();
  const modes = ['', ...readdirSync(workspace.path('data'))].map((name) => statSync(workspace.path('data', name)).mode);
  expect(modes.map((mode) => mode & 0o777)).toEqual([0o700, 0o600, 0o600, 0o600]);
  await store.increment('hits', 1, 1000);
  await store.close();
  expect(readdirSync(workspace.path('data'))).toEqual(['issuant.db']);
});

test('writes the commits of one turn as one transaction', async () => {
  const notes = await openNotes();
  const logSize = () => statSync(`${workspace.location.file}-wal`).size;
  const before = logSize();
  await Promise.all(Array.from({ length: 100 }, (_, index) => notes.put(String(index), index)));
  // Each transaction adds at least one page to the log.
  expect((logSize() - before) / 4096).toBeLessThan(20);
});

test.each([
  ['a text file', 'is not an Issuant database', () => writeFileSync(workspace.location.file, 'issuer: x\n'.repeat(99))],
  ['a file of one byte', 'is not an Issuant database', () => writeFileSync(workspace.location.file, 'x')],
  ["another program's database", 'is not an Issuant database', () => execute('CREATE TABLE store.orders (id)')],
  ['a folder', 'is not a file', () => mkdirSync(workspace.location.file)],
  [
    'a newer format',
    'Upgrade Issuant',
    async () => {
      await (await workspace.open()).close();
      await execute(`PRAGMA store.user_version = ${STORE_FORMAT + 1}`);
    },
  ],
  [
    'a folder that cannot be made',
    'is not a folder',
    () => {
      writeFileSync(workspace.path('taken'), '');
      workspace.location.file = workspace.path('taken', 'issuant.db');
    },
  ],
])('refuses %s in one line and changes nothing', async (_, words, arrange) => {
  mkdirSync(workspace.path('data'));
  await arrange();
  const before = workspace.files();
  const error = await workspace.open().catch((thrown) => thrown);
  expect(error).toMatchObject({ name: 'IssuantError', message: expect.stringContaining(words) });
  expect(error.message).toContain(workspace.location.file);
  expect(error.message).not.toContain('\n');
  expect(workspace.files()).toEqual(before);
});

test('under a lock it still reads, gives up on an old write, and completes a younger one', async () => {
  const notes = await openNotes();
  await notes.put('a', 1);
  const other = await stayConnected();
  other.exec('BEGIN IMMEDIATE');
  const refused = notes.put('a', 2).catch((error) => error);
  await nextTurn();
  expect((await notes.get('a')).value).toBe(1);
  expect(await refused).toMatchObject({ code: 'store_unavailable', message: expect.stringContaining('locked') });

  const waiting = notes.update('a', (value) => ({ value: value + 10 }));
  await nextTurn();
  await nextTurn();
  other.exec('ROLLBACK');
  expect(await waiting).toBe(11);
});

test('reports a full disk, and writes again once there is room', async () => {
  const database = await stayConnected();
  database.exec('CREATE TABLE store.filler (data); PRAGMA store.max_page_count = 5');
  const queue = createWriteQueue(database, 'issuant.db');
  const fill = () => queue.write(() => database.run('INSERT INTO filler VALUES (?)', 'x'.repeat(100_000)));
  await expect(fill()).rejects.toMatchObject({ code: 'store_unavailable', message: expect.stringContaining('full') });
  database.exec('PRAGMA store.max_page_count = 1000');
  await fill();
  expect(database.all('SELECT 1 FROM filler')).toHaveLength(1);
});

test('survives a write that the operating system refuses', async () => {
  const limited = { execPath: 'sh', execArgv: ['-c', 'ulimit -f 1000; exec "$@"', 'sh', process.execPath] };
  expect(await race(1, 'overfill', { location: workspace.location }, limited)).toEqual(['store_unavailable']);
  const notes = await openNotes();
  const values = await Promise.all(['before', 'large', 'after'].map(async (id) => (await notes.get(id))?.value));
  expect(values).toEqual([1, undefined, 2]);
});

test('sweeps expired records, lookups and counters in batches, and nothing else', async () => {
  jest.useFakeTimers({ doNotFake: ['setImmediate', 'nextTick', 'performance'] });
  workspace.defer(() => jest.useRealTimers());
  const store = await workspace.open();
  const notes = collection(store, 'note');
  const expiring = (id, ms) => notes.change(id, 1, { expiresAt: workspace.clock() + ms, lookups: ['all'] });
  await store.commit(Array.from({ length: SWEEP_BATCH + 5 }, (_, index) => expiring(String(index), 1000)));
  await store.commit([expiring('later', 1001), notes.change('forever', 1, { lookups: ['all'] })]);
  await Promise.all([store.increment('old', 1, 1000), store.increment('young', 1, 1001)]);
  workspace.pass(1000);

  const other = await stayConnected();
  async function rowsAfterSweep() {
    jest.runOnlyPendingTimers();
    while (jest.getTimerCount() === 0) await nextTurn();
    return ['records', 'lookups', 'counters'].map((table) => other.all(`SELECT 1 FROM ${table}`).length);
  }
  expect(await rowsAfterSweep()).toEqual([7, 7, 1]);
  expect(await rowsAfterSweep()).toEqual([2, 2, 1]);
  await store.close();
  expect(jest.getTimerCount()).toBe(0);
});
