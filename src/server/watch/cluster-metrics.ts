// A scrape lands on any one worker. That worker asks the primary, which asks all workers and adds their figures up.
import cluster, { type Worker } from 'node:cluster';
import type { Registry } from 'prom-client';
import type { Metrics } from './metrics.js';

const WORKER_PATIENCE_MS = 2000;
const PRIMARY_PATIENCE_MS = 5000;

type Figures = Awaited<ReturnType<Registry['getMetricsAsJSON']>>;
type Message =
  | { metrics: 'joined' | 'scrape' | 'collect' }
  | { metrics: 'figures'; figures: Figures }
  | { metrics: 'sum'; text: string };

// The channel carries other messages too.
const isOurs = (message: unknown): message is Message =>
  typeof message === 'object' && message !== null && 'metrics' in message;

// Without a callback, a send to a process that has just ended is an `error` event. The asker's patience covers it.
const ignore = (): void => undefined;

async function sum(figures: Figures[]): Promise<Registry> {
  const { AggregatorRegistry } = await import('prom-client');
  return AggregatorRegistry.aggregate(figures);
}

/** One question at a time over the channel: who asks meanwhile shares the answer. */
function question<T>(send: () => void, patienceMs: number): { ask(): Promise<T | undefined>; answer(value?: T): void } {
  let pending: Promise<T | undefined> | undefined;
  let settle: (value?: T) => void = ignore;
  return {
    ask: () =>
      (pending ??= new Promise((resolve) => {
        const timer = setTimeout(() => {
          settle();
        }, patienceMs).unref();
        settle = (value) => {
          clearTimeout(timer);
          pending = undefined;
          resolve(value);
        };
        send();
      })),
    answer(value) {
      settle(value);
    },
  };
}

/**
 * Call in the primary, before it forks. A sum that fell would read as a restart and show as a spike, so a worker that
 * is slow counts with its last figures, and the counts of one that has ended are kept.
 */
export function serveMetricsToWorkers(): void {
  const members = new Map<Worker, { figures: Figures; collection: ReturnType<typeof question<true>> }>();
  let ended = Promise.resolve<Figures>([]);

  function join(worker: Worker): void {
    const collect = (): void => void worker.send({ metrics: 'collect' } satisfies Message, ignore);
    const member = { figures: [] as Figures, collection: question<true>(collect, WORKER_PATIENCE_MS) };
    members.set(worker, member);
    worker.once('exit', () => {
      members.delete(worker);
      const counts = member.figures.filter(({ type }) => ['counter', 'histogram'].includes(String(type)));
      if (counts.length > 0) ended = ended.then(async (before) => (await sum([before, counts])).getMetricsAsJSON());
      member.collection.answer();
    });
  }

  async function scrapeFor(worker: Worker): Promise<void> {
    await Promise.all([...members.values()].map(({ collection }) => collection.ask()));
    const living = [...members.values()].map(({ figures }) => figures);
    const text = await (await sum([...living, await ended])).metrics();
    worker.send({ metrics: 'sum', text } satisfies Message, ignore);
  }

  cluster.on('message', (worker: Worker, message: unknown) => {
    if (!isOurs(message)) return;
    const member = members.get(worker);
    if (message.metrics === 'joined' && !member) join(worker);
    if (message.metrics === 'scrape') scrapeFor(worker).catch(ignore);
    if (message.metrics === 'figures' && member) {
      member.figures = message.figures;
      member.collection.answer(true);
    }
  });
}

/** Call in a worker. It returns the way to scrape all workers. */
export function joinWorkerMetrics(metrics: Metrics): () => Promise<string> {
  const tell = (message: Message): void => void process.send?.(message, ignore);
  const scrape = question<string>(() => {
    tell({ metrics: 'scrape' });
  }, PRIMARY_PATIENCE_MS);

  async function report(): Promise<void> {
    tell({ metrics: 'figures', figures: await (await metrics.registry()).getMetricsAsJSON() });
  }

  process.on('message', (message) => {
    if (!isOurs(message)) return;
    if (message.metrics === 'collect') report().catch(ignore);
    if (message.metrics === 'sum') scrape.answer(message.text);
  });
  tell({ metrics: 'joined' });

  return async () => {
    const text = await scrape.ask();
    if (text === undefined) throw new Error('The primary process did not send the metrics of the workers.');
    return text;
  };
}
