import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { decodeProtectedHeader } from 'jose';
import { ada, bob, OFFLINE } from '../protocol/declarations.js';
import { discover, verifyToken } from '../support/flows.js';
import { createCluster, eventually, inParallel, outlastGrace, STORES } from './support/cluster.js';

const RIVALS = 50;
const ALLOWED_FAILURES = 4;

const outcomesOf = (answers) => answers.map(({ body }) => body.error ?? 'granted').toSorted();
const keyIdOf = ({ body }) => decodeProtectedHeader(body.access_token).kid;

describe.each(STORES)('three nodes on %s', (store) => {
  let cluster;
  const onEachNode = (work) => Promise.all(cluster.nodes.map(work));
  const signingKeyIds = () => onEachNode(async (node) => keyIdOf(await node.machineToken()));

  beforeAll(async () => {
    cluster = await createCluster(store, { limits: { failedSignInsPerAddress: `${ALLOWED_FAILURES}/15m` } });
    await cluster.start(3);
  });
  afterAll(() => cluster?.close());

  test('that start together on an empty store agree on one key set', async () => {
    const published = await onEachNode((node) => node.keyIds());
    const signing = await signingKeyIds();
    expect(published).toEqual(Array(3).fill(published[0]));
    expect(signing).toEqual(Array(3).fill(signing[0]));
    expect(published[0]).toContain(signing[0]);
  });

  test('serve one sign-in in turn, and each knows its tokens', async () => {
    const { access_token } = await cluster.signIn('shop');
    const users = await onEachNode(async (node) => (await discover(node, 'shop')).userinfo(access_token));
    expect(users.map(({ sub }) => sub)).toEqual(Array(3).fill('user-1'));
    for (const node of cluster.nodes)
      await node.until(() => /"path":"\/(authorize|interaction)/.test(node.output.stdout));
  });

  test('grant exactly one of 50 parallel redemptions of a code', async () => {
    const pending = await cluster.authorize('shop');
    const answers = await inParallel(RIVALS, () => cluster.redeem('shop', pending));
    expect(outcomesOf(answers)).toEqual(['granted', ...Array(RIVALS - 1).fill('invalid_grant')]);
  });

  test('give 50 parallel refreshes one and the same successor, which works', async () => {
    const { refresh_token } = await cluster.signIn('patient');
    const answers = await inParallel(RIVALS, () => cluster.refresh('patient', refresh_token));
    expect(outcomesOf(answers)).toEqual(Array(RIVALS).fill('granted'));
    const successors = [...new Set(answers.map(({ body }) => body.refresh_token))];
    expect(successors).toHaveLength(1);
    expect(successors[0]).not.toBe(refresh_token);
    expect(await cluster.refresh('patient', successors[0])).toMatchObject({ status: 200 });
  });

  test('grant at most one of 50 parallel refreshes when the grace is zero', async () => {
    const first = await cluster.refresh('strict', (await cluster.signIn('strict')).refresh_token);
    expect(first.status).toBe(200);
    const answers = await inParallel(RIVALS, () => cluster.refresh('strict', first.body.refresh_token));
    const [best, ...others] = outcomesOf(answers);
    expect(['granted', 'invalid_grant']).toContain(best);
    expect(others).toEqual(Array(RIVALS - 1).fill('invalid_grant'));
  });

  test('revoke the family of a token replayed after the window, and no other', async () => {
    const stolen = await cluster.signIn('brief');
    const { refresh_token: bystander } = await (await discover(cluster, 'brief')).signIn(bob, OFFLINE);
    const { refresh_token: sibling } = await (await discover(cluster, 'brief')).signIn(ada, OFFLINE);
    const successor = await cluster.refresh('brief', stolen.refresh_token);
    expect(successor.status).toBe(200);
    await outlastGrace();

    // The window counts from the moment that the node notes its answer as sent, which is later on busy cores.
    await eventually(async () => {
      expect(outcomesOf([await cluster.refresh('brief', stolen.refresh_token)])).toEqual(['invalid_grant']);
    });
    const afterwards = await onEachNode((node) => node.refresh('brief', successor.body.refresh_token));
    expect(outcomesOf(afterwards)).toEqual(Array(3).fill('invalid_grant'));
    const others = await Promise.all([bystander, sibling].map((token) => cluster.refresh('brief', token)));
    expect(outcomesOf(others)).toEqual(['granted', 'granted']);
  });

  test('fail no request while the key rotates', async () => {
    const [oldKeyId] = await signingKeyIds();
    let { refresh_token } = await cluster.signIn('shop');
    let rotating = true;

    // One node signs the token and the next one publishes the keys, as for an API behind the same load balancer.
    async function keepAsking(ask) {
      const used = new Set();
      for (let last = false; !last;) {
        last = !rotating;
        const answer = await ask();
        expect(answer).toMatchObject({ status: 200 });
        await verifyToken(cluster, answer.body.access_token);
        used.add(keyIdOf(answer));
      }
      return used.size;
    }

    async function refresh() {
      const answer = await cluster.refresh('shop', refresh_token);
      ({ refresh_token } = answer.body);
      return answer;
    }

    async function rotate() {
      await cluster.run('keys', 'rotate');
      await eventually(async () => expect(await signingKeyIds()).not.toContain(oldKeyId));
    }

    const [, ...keysUsed] = await Promise.all([
      rotate().finally(() => (rotating = false)),
      keepAsking(refresh),
      keepAsking(cluster.machineToken),
    ]);
    expect(keysUsed).toEqual([2, 2]);
  });

  test('all stop publishing a key that is revoked, and sign with another', async () => {
    const leaked = await cluster.machineToken();
    await cluster.run('keys', 'revoke', '--', keyIdOf(leaked));
    await onEachNode(async (node) => {
      await eventually(async () => expect(await node.keyIds()).not.toContain(keyIdOf(leaked)));
      await expect(verifyToken(node, leaked.body.access_token)).rejects.toMatchObject({
        code: 'ERR_JWKS_NO_MATCHING_KEY',
      });
      await verifyToken(node, (await node.machineToken()).body.access_token);
    });
  });

  test('count failed sign-ins together', async () => {
    const guesser = await discover(cluster.from('203.0.113.7'), 'shop');
    const { browser, page } = await guesser.begin(OFFLINE);
    const guess = (password) => browser.submit(page, { username: bob.username, password });
    const statuses = [];
    for (let count = 0; count < ALLOWED_FAILURES; count++) statuses.push((await guess('not the password')).status);
    expect(statuses).not.toContain(429);

    // No node has seen more than a share of the failures, and each gets one of these.
    for (let count = 0; count < cluster.nodes.length; count++) {
      const { status, headers } = await guess(bob.password);
      expect([status, headers.get('retry-after')]).toEqual([429, expect.stringMatching(/^\d+$/)]);
    }
    const owner = await discover(cluster.from('198.51.100.4'), 'shop');
    expect(await owner.signIn(bob, OFFLINE)).toHaveProperty('access_token');
  });
});
