// Prints two scrapes: of two workers that saw one and two sign-ins, and of the first after the second was killed.
import cluster from 'node:cluster';
import { once } from 'node:events';
import { createServer } from 'node:http';

if (cluster.isPrimary) {
  const { serveMetricsToWorkers } = await import('../../dist/server/watch/cluster-metrics.js');
  serveMetricsToWorkers();
  const workers = [cluster.fork(), cluster.fork()];
  const [[{ port }]] = await Promise.all(workers.map((worker) => once(worker, 'listening')));
  const scrape = async () =>
    (await fetch(`http://127.0.0.1:${port}/metrics`, { headers: { connection: 'close' } })).text();
  const both = await Promise.all([scrape(), scrape()]);
  workers[1].process.kill('SIGKILL');
  await once(workers[1], 'exit');
  console.log(JSON.stringify([...both, await scrape()]));
  workers[0].process.kill('SIGKILL');
} else {
  const { pino } = await import('pino');
  const { createWatch } = await import('../../dist/server/watch/watch.js');
  const watch = createWatch({ log: pino({ level: 'silent' }), clock: Date.now, workers: 2 });
  for (let count = 0; count < cluster.worker.id; count += 1) watch.audit({ event: 'sign_in', result: 'ok' });
  createServer(watch.metricsListener).listen(0, '127.0.0.1');
}
