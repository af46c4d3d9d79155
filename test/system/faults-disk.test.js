import { readFile } from 'node:fs/promises';
import { afterEach, beforeEach, expect, test } from '@jest/globals';
import { ISSUANT } from '../support/cli.js';
import { createCluster, eventually, inParallel, outlastGrace } from './support/cluster.js';
import {
  expectRetryLater,
  expectStorelessService,
  expectWorkToResume,
  leaveWorkPending,
  untilReady,
} from './support/outage.js';
import { createSmallDisk } from './support/small-disk.js';

let disk;
let cluster;

beforeEach(async () => {
  disk = await createSmallDisk();
  cluster = await createCluster('sqlite', { file: disk.path('issuant.db') });
});
afterEach(async () => {
  await cluster?.close();
  await disk?.remove();
});

async function rideOutFullDisk() {
  const keyIds = await cluster.keyIds();
  const work = await leaveWorkPending(cluster);
  let { refresh_token } = await cluster.signIn('brief');

  await disk.fill(cluster.nodes);
  // The files may have room left inside them.
  await eventually(async () => {
    const answer = await cluster.refresh('brief', refresh_token);
    refresh_token = answer.body.refresh_token ?? refresh_token;
    expectRetryLater(answer);
  });
  for (const request of [work.refresh, work.code, work.authorize, work.signIn]) expectRetryLater(await request());
  // Enough lines to use up the last block of a log.
  await inParallel(40, () => cluster.machineToken());
  for (const node of cluster.nodes) await expectStorelessService(node, keyIds);
  await outlastGrace();

  await disk.free(cluster.nodes);
  await untilReady(cluster);
  await expectWorkToResume(work);
  expect(await cluster.refresh('brief', refresh_token)).toMatchObject({ status: 200 });
}

test('a full disk gives 503 where a write is needed, is logged, and loses nothing', async () => {
  await cluster.start(2);
  await rideOutFullDisk();
  for (const { output } of cluster.nodes) expect(output.stdout).toMatch(/Cannot use the store .*: the disk/);
});

test('a node whose log is on the full disk too stays up, and logs again afterwards', async () => {
  const log = disk.path('issuant.log');
  await cluster.start(1, ['sh', '-c', 'exec "$@" >>"$0" 2>&1', log, ...ISSUANT, 'serve']);
  await rideOutFullDisk();
  expect(await cluster.statusOf('/after-the-fault')).toBe(404);
  await eventually(async () => expect(await readFile(log, 'utf8')).toContain('/after-the-fault'));
});
