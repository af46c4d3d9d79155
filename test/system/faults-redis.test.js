import { once } from 'node:events';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { verifyToken } from '../support/flows.js';
import { createCluster, eventually, outlastGrace } from './support/cluster.js';
import {
  expectRetryLater,
  expectStorelessService,
  expectWorkToResume,
  leaveWorkPending,
  untilReady,
} from './support/outage.js';

let cluster;
let redis;
let keyIds;

beforeAll(async () => {
  cluster = await createCluster('redis');
  ({ redis } = cluster);
  await cluster.start(2);
  keyIds = await cluster.keyIds();
});
afterAll(() => cluster?.close());

const limitMemory = (bytes) => redis.command('CONFIG', 'SET', 'maxmemory', bytes);
const loggedErrors = () =>
  cluster.nodes.flatMap(({ output }) => output.stdout.match(/^\{"level":[56]0,.*/gm) ?? []).join('\n');

/** Runs `check` during a fault, and ends the fault whatever happens, since the tests share the cluster. */
async function during({ begin, end }, check) {
  await begin();
  try {
    await check();
  } finally {
    await end();
    await untilReady(cluster);
  }
}

/** Gives up after the two seconds that are promised, as a client might. */
function impatiently(request) {
  const signal = AbortSignal.timeout(2000);
  return Promise.race([request(), once(signal, 'abort').then(() => signal.throwIfAborted())]);
}

async function expectAllToRetryLater(requests) {
  await Promise.all([
    ...requests.map(async (request) => expectRetryLater(await impatiently(request))),
    ...cluster.nodes.map((node) => expectStorelessService(node, keyIds)),
  ]);
}

test.each([
  ['down', { begin: () => redis.stop(), end: () => redis.restart() }],
  ['frozen', { begin: () => redis.freeze(), end: () => redis.thaw() }],
])('while Redis is %s, what needs it gets 503, the rest works, and all resumes', async (_state, fault) => {
  const work = await leaveWorkPending(cluster);
  await during(fault, async () => {
    await expectAllToRetryLater(Object.values(work));
    for (const node of cluster.nodes) await eventually(async () => expect(await node.statusOf('/readyz')).toBe(503));
    await outlastGrace();
  });
  await expectWorkToResume(work);
});

test('a refresh that can read but whose write stalls signs nobody out', async () => {
  const { refresh } = await leaveWorkPending(cluster);
  const stalledWrites = {
    begin: () => redis.command('CLIENT', 'PAUSE', 60_000, 'WRITE'),
    end: () => redis.command('CLIENT', 'UNPAUSE'),
  };
  await during(stalledWrites, async () => expectRetryLater(await impatiently(refresh)));
  await outlastGrace();
  expect(await refresh()).toMatchObject({ status: 200 });
});

test('while Redis is out of memory, writes get 503, the log names the cause, and all resumes', async () => {
  const work = await leaveWorkPending(cluster);
  await during({ begin: () => limitMemory(1), end: () => limitMemory(0) }, async () => {
    await expectAllToRetryLater([work.refresh, work.code, work.authorize, work.signIn]);
    await eventually(() => expect(loggedErrors()).toMatch(/out of memory/));
  });
  await expectWorkToResume(work);
});

test('when Redis comes back empty, the log says so and the keys stay, for a new node too', async () => {
  const LOSS = /lost the signing keys/;
  const before = await cluster.machineToken();
  expect(loggedErrors()).not.toMatch(LOSS);

  await redis.restart({ empty: true });
  await eventually(() => expect(loggedErrors()).toMatch(LOSS));
  await untilReady(cluster);
  await cluster.start(1);

  for (const node of cluster.nodes) {
    await expectStorelessService(node, keyIds);
    await verifyToken(node, before.body.access_token);
  }
  expect(await cluster.refresh('shop', (await cluster.signIn('shop')).refresh_token)).toMatchObject({ status: 200 });
});
