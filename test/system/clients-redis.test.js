import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { hashPassword } from '../../dist/directory/passwords.js';
import { tokenStatus } from '../clients/site.js';
import { createCluster } from './support/cluster.js';

const [FIRST, SECOND] = ['the first secret of the job', 'the second secret of the job'];
/** The time that is promised, so there is no condition to wait on. */
const PROMISED_MS = 2000;
let cluster;

const statuses = (secret) => Promise.all(cluster.nodes.map((node) => tokenStatus(node, 'job', secret)));

beforeAll(async () => {
  cluster = await createCluster('redis');
  await cluster.start(2);
});
afterAll(() => cluster?.close());

test('two nodes on Redis follow each change of a client within 2 seconds', async () => {
  const own = async (secret) => ['--secret-hash', await hashPassword(secret)];
  expect(await statuses(FIRST)).toEqual([401, 401]);
  await cluster.run('client', 'add', 'job', '--type', 'machine', '--scope', 'orders:read', ...(await own(FIRST)));
  expect(await statuses(FIRST)).toEqual([200, 200]);

  await cluster.run('client', 'rotate-secret', 'job', ...(await own(SECOND)));
  await sleep(PROMISED_MS);
  expect([await statuses(FIRST), await statuses(SECOND)].flat()).toEqual([200, 200, 200, 200]);

  await cluster.run('client', 'remove', 'job');
  await sleep(PROMISED_MS);
  expect(await statuses(SECOND)).toEqual([401, 401]);
});
