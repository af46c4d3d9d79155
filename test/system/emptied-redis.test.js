import { eventually, serveWith, settings } from '../server/running.js';
import { useWorkspaces } from '../support/cli.js';
import { useRedis } from './support/redis.js';

const workspace = useWorkspaces();
const startRedis = useRedis();

test('neither a new worker nor a command makes keys for a Redis that was emptied', async () => {
  const redis = await startRedis();
  const server = await serveWith(workspace, { store: redis.url, workers: 2 });
  const workers = await eventually(async () => {
    await server.tokenStatus('billing', { connection: 'close' });
    const pids = new Set(server.logs().flatMap(({ path, pid }) => (path ? [pid] : [])));
    return pids.size === 2 && pids;
  });
  await redis.stop();
  for (const pid of workers) process.kill(pid, 'SIGKILL');
  await redis.restart({ empty: true });
  await eventually(() => server.logged('could not start').some(({ reason }) => reason.includes('no signing keys')));

  const { run } = await workspace({ 'issuant.json': settings({ store: redis.url }) });
  expect(await run(['keys', 'list'])).toMatchObject({ code: 1, stderr: expect.stringContaining('no signing keys') });
  expect(await server.stop()).toMatchObject({ code: 0 });
});
