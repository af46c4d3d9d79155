import { generateKey } from '../../dist/keys/signing-key.js';
import { DAY, HOUR, kidsOf, useNodes } from './nodes.js';

const cluster = useNodes();
const LONG_LIVED = {
  clients: { app: { type: 'spa', redirectUris: ['https://a.example/'], lifetimes: { idToken: '3d' } } },
};
const outside = await generateKey();
const file = Buffer.from(outside.pem);

async function isPublishedAfter(ms, node, kid) {
  cluster.pass(ms);
  await node.refresh();
  return kidsOf(node).includes(kid);
}

test('after a year off, two nodes rotate once between them, to the key that was published', async () => {
  const nodes = [await cluster.start(), await cluster.start()];
  const [first, second] = kidsOf(nodes[0]);
  const before = nodes[0].current();
  await nodes[0].refresh();
  expect(nodes[0].current()).toBe(before);
  cluster.pass(365 * DAY);
  await Promise.all(nodes.map((node) => node.refresh()));
  expect(kidsOf(nodes[0])).toEqual([second, expect.any(String), first]);
  expect(kidsOf(nodes[1])).toEqual(kidsOf(nodes[0]));
  expect(nodes[1].current().signing.signingSince).toBe(cluster.workspace.clock());
  expect(cluster.changes()).toEqual(['rotated by issuer']);
});

test('rotate needs force for a young key, but not for the one of the first start', async () => {
  const node = await cluster.start();
  await node.rotate();
  cluster.pass(2 * DAY - 1);
  await expect(node.rotate()).rejects.toMatchObject({
    code: 'key_too_young',
    message: expect.stringContaining('--force'),
  });
  const [, next] = kidsOf(node);
  await node.rotate({ force: true });
  expect(node.current().signing.kid).toBe(next);
});

test('a key stays for the longest lifetime that any node had while it signed, then serves hints, then goes', async () => {
  const [node, other] = [await cluster.start(), await cluster.start()];
  const [kid] = kidsOf(node);
  await other.reconfigure(await cluster.configOf(LONG_LIVED));
  await other.reconfigure(await cluster.configOf({}));
  await node.rotate();
  expect(await isPublishedAfter(3 * DAY + HOUR - 1, node, kid)).toBe(true);
  expect(await isPublishedAfter(1, node, kid)).toBe(false);
  expect(node.current().hintOnly).toEqual([{ kid, publicKey: expect.anything(), jwk: expect.anything() }]);
  await isPublishedAfter(14 * DAY, node, kid);
  expect(node.current().hintOnly).toEqual([]);
  expect(cluster.changes()).toEqual(['rotated by operator', 'removed by issuer']);
});

test('keepPublishedUntil holds a key before and after it has stopped signing', async () => {
  const node = await cluster.start();
  const [kid] = kidsOf(node);
  await node.keepPublishedUntil(kid, cluster.workspace.clock() + 30 * DAY);
  await node.rotate();
  expect(await isPublishedAfter(30 * DAY, node, kid)).toBe(true);
  await node.keepPublishedUntil(kid, cluster.workspace.clock() + DAY);
  expect(await isPublishedAfter(DAY, node, kid)).toBe(true);
  expect(await isPublishedAfter(HOUR, node, kid)).toBe(false);
});

test('a node that was cut off goes on signing, and then has its key published for those tokens', async () => {
  const [node, cutOff] = [await cluster.start(), await cluster.start()];
  const [kid] = kidsOf(node);
  cutOff.failing = ['get', 'commit'];
  await node.rotate();
  expect(await isPublishedAfter(DAY, node, kid)).toBe(false);
  await cutOff.refresh();
  expect([cutOff.current().signing.kid, cutOff.problem()]).toEqual([kid, undefined]);
  cutOff.failing = [];
  await cutOff.refresh();
  expect(await isPublishedAfter(HOUR, node, kid)).toBe(true);
  expect(kidsOf(cutOff)).toEqual(kidsOf(node));
});

test('an imported key keeps its kid, and delays a rotation until it has been published for long enough', async () => {
  const node = await cluster.start();
  const [first] = kidsOf(node);
  cluster.pass(89 * DAY);
  await expect(node.import(file, { kid: first })).rejects.toMatchObject({ code: 'key_duplicate' });
  await node.import(file, { kid: 'ours' });
  await expect(node.import(file, { kid: 'again' })).rejects.toMatchObject({ code: 'key_duplicate' });
  await expect(node.rotate()).rejects.toMatchObject({ code: 'key_too_young' });
  await isPublishedAfter(2 * DAY - 1, node, first);
  expect(kidsOf(node)).toEqual([first, 'ours']);
  await isPublishedAfter(1, node, first);
  expect(node.current().signing.kid).toBe('ours');
});

test('a revoked next key is replaced, even on a node that cannot write, and cannot come back', async () => {
  const [node, readOnly] = [await cluster.start(), await cluster.start(LONG_LIVED)];
  readOnly.failing = ['commit'];
  await node.import(file);
  await readOnly.refresh();
  expect(kidsOf(readOnly)).toContain(outside.kid);
  await node.revoke(outside.kid);
  await node.revoke(outside.kid);
  expect(await isPublishedAfter(0, readOnly, outside.kid)).toBe(false);
  expect(kidsOf(readOnly)).toHaveLength(2);
  await expect(node.import(file, { kid: 'renamed' })).rejects.toMatchObject({ code: 'key_revoked' });
  await expect(node.revoke('nothing')).rejects.toMatchObject({ code: 'key_unknown' });
  expect(cluster.changes()).toEqual(['imported by operator', 'revoked by operator']);
});
