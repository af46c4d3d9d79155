import { sealRing } from '../../dist/keys/ring-record.js';
import { HOUR, kidsOf, MASTER_KEY, useNodes } from './nodes.js';

const cluster = useNodes();

test('a ring that vanishes is put back once, loudly', async () => {
  const nodes = [await cluster.start(), await cluster.start()];
  const kids = kidsOf(nodes[0]);
  await cluster.plant(undefined);
  await Promise.all(nodes.map((node) => node.refresh()));
  expect(kidsOf(await cluster.start())).toEqual(kids);
  expect(nodes.flatMap(({ errors }) => errors)).toEqual([expect.stringContaining('has lost the signing keys')]);
  expect(cluster.changes()).toEqual(['put_back by issuer']);
});

test('another ring is neither adopted nor overwritten, and is reported until it goes', async () => {
  const node = await cluster.start();
  const keys = node.current();
  const foreign = sealRing({ ...cluster.ring, rootSecret: 'other', revision: 9 }, { text: MASTER_KEY });
  await cluster.plant(foreign);
  for (const ms of [0, 1000, HOUR]) {
    cluster.pass(ms);
    await node.refresh();
  }
  await expect(node.rotate()).rejects.toMatchObject({ code: 'key_ring_foreign' });
  expect(node.errors).toEqual(Array(2).fill(expect.stringContaining(node.problem())));
  expect(node.current()).toBe(keys);
  expect(await cluster.stored()).toBe(foreign);
  await cluster.plant(undefined);
  await node.refresh();
  expect(node.problem()).toBeUndefined();
});

test.each([
  ['as it was', 0],
  ['that has since been written to more often', 5],
])('an older copy %s does not bring a revoked key back', async (_, writes) => {
  const node = await cluster.start();
  const [leaked] = kidsOf(node);
  const older = await cluster.stored();
  await node.revoke(leaked);
  await cluster.plant(older);
  const newcomer = await cluster.start();
  for (let write = 1; write <= writes; write++) await newcomer.keepPublishedUntil(leaked, write);

  node.failing = ['commit'];
  await node.refresh();
  expect(kidsOf(node)).not.toContain(leaked);
  node.failing = [];
  await node.refresh();
  await newcomer.refresh();
  expect(kidsOf(node)).not.toContain(leaked);
  expect(kidsOf(newcomer)).toEqual(kidsOf(node));
  expect(cluster.changes()).toEqual(['revoked by operator', 'put_back by issuer']);
});

test('a ring from before rotation existed keeps its kids', async () => {
  const { rootSecret, current, next } = cluster.ring;
  const unnamed = (key) => ({ ...key, kid: undefined });
  await cluster.plant(sealRing({ rootSecret, current: unnamed(current), next: unnamed(next) }, { text: MASTER_KEY }));
  expect((await (await cluster.start()).list()).map(({ kid }) => kid)).toEqual([current.kid, next.kid]);
});
