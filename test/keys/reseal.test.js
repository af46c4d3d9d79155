import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { sealRing } from '../../dist/keys/ring-record.js';
import { kidsOf, MASTER_KEY, useNodes } from './nodes.js';

const NEW_KEY = 'the second master key, long enough to pass';
const cluster = useNodes();
const path = (name = '') => cluster.workspace.path('keys', name);

function save(name, key) {
  mkdirSync(path(), { recursive: true });
  writeFileSync(path(name), key);
}

test('in a rolling change, old nodes work until the reseal and new ones throughout', async () => {
  const old = await cluster.start();
  const both = { ISSUANT_MASTER_KEY: NEW_KEY, ISSUANT_MASTER_KEY_PREVIOUS: MASTER_KEY };
  const [node, command] = [await cluster.start({}, both), await cluster.start({}, both)];
  await node.refresh();
  await old.refresh();
  expect(old.problem()).toBeUndefined();

  expect(await command.reseal()).toMatchObject({ changed: true });
  expect(await command.reseal()).toMatchObject({ changed: false });
  await node.refresh();
  expect(node.problem()).toBeUndefined();
  const restarted = await cluster.start({}, { ISSUANT_MASTER_KEY: NEW_KEY, ISSUANT_MASTER_KEY_PREVIOUS: '' });
  expect(kidsOf(restarted)).toEqual(kidsOf(old));
  expect(restarted.current().secret('cookies')).toEqual(old.current().secret('cookies'));
  await expect(cluster.start()).rejects.toMatchObject({ code: 'master_key_wrong' });
  expect(cluster.changes()).toEqual(['resealed by operator']);
});

test('a node that cannot open the ring says so, and recovers when its key file is replaced', async () => {
  save('secret', MASTER_KEY);
  const node = await cluster.start({}, { ISSUANT_MASTER_KEY_FILE: path('secret') });
  await cluster.plant(sealRing(cluster.ring, { text: NEW_KEY }));
  await node.refresh();
  expect(node.errors).toEqual([expect.stringContaining('does not open')]);
  expect(node.problem()).toContain('ISSUANT_MASTER_KEY_FILE');
  save('secret', NEW_KEY);
  await node.refresh();
  expect(node.problem()).toBeUndefined();
});

test('generate replaces master.key under a running node, and keeps the old key', async () => {
  save('master.key', MASTER_KEY);
  const node = await cluster.start({}, {});
  const { oldKeyFile } = await (await cluster.start({}, {})).reseal({ generate: true });
  await node.refresh();
  expect(node.errors).toEqual([]);
  expect(readFileSync(oldKeyFile, 'utf8').trim()).toBe(MASTER_KEY);
  expect(statSync(path('master.key')).mode & 0o777).toBe(0o600);
  await expect(cluster.start()).rejects.toMatchObject({ code: 'master_key_wrong' });
});

test.each([
  ['before', MASTER_KEY],
  ['after', NEW_KEY],
])('a crash %s the store is written loses nothing, and the next reseal finishes the job', async (_, text) => {
  save('master.key', MASTER_KEY);
  save('master.key.new', NEW_KEY);
  await cluster.plant(sealRing(cluster.ring, { text }));
  await (await cluster.start({}, {})).reseal();
  expect(readFileSync(path('master.key'), 'utf8')).toBe(NEW_KEY);
  expect(readdirSync(path())).not.toContain('master.key.new');
  expect(kidsOf(await cluster.start({}, {}))).toContain(cluster.ring.current.kid);
});

test('reseal refuses when it has no new key, or could not save one', async () => {
  const node = await cluster.start();
  await expect(node.reseal()).rejects.toMatchObject({ code: 'master_key_unchanged' });
  await expect(node.reseal({ generate: true })).rejects.toMatchObject({ code: 'master_key_external' });
});
