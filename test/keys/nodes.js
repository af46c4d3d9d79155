import { pino } from 'pino';
import { parseConfig } from '../../dist/config/parse.js';
import { openKeyRing } from '../../dist/keys/key-ring.js';
import { generateRing, RING_ID, RING_KIND, sealRing } from '../../dist/keys/ring-record.js';
import { createMemoryStore } from '../../dist/store/memory.js';
import { StoreUnavailableError } from '../../dist/store/store.js';
import { useWorkspace } from '../store/fixtures.js';

export const MASTER_KEY = 'the first master key, long enough to pass';
export const HOUR = 60 * 60 * 1000;
export const DAY = 24 * HOUR;

export const kidsOf = (node) => node.current().published.map(({ kid }) => kid);

/** Gives each test a store with a new ring, a fake clock, and nodes to start on them. */
export function useNodes() {
  const workspace = useWorkspace();
  let ring;
  const cluster = {
    workspace,
    pass: workspace.pass,
    changes: () => cluster.events.map(({ change, by }) => `${change} by ${by}`),
    stored: async () => (await cluster.store.get(RING_KIND, RING_ID))?.value,
    plant: (value) => cluster.store.commit([{ kind: RING_KIND, id: RING_ID, value }]),
    configOf: (settings) => parseConfig(settings, { directory: workspace.folder, env: {} }),

    /** The store operations named in the node's `failing` fail for it alone. */
    async start(settings = {}, env = { ISSUANT_MASTER_KEY: MASTER_KEY }) {
      const node = { failing: [], errors: [] };
      const through =
        (name) =>
        (...args) =>
          node.failing.includes(name)
            ? Promise.reject(new StoreUnavailableError('The store is down.'))
            : cluster.store[name](...args);
      const opened = await openKeyRing({
        store: { get: through('get'), commit: through('commit') },
        config: await cluster.configOf(settings),
        env,
        clock: workspace.clock,
        audit: (event) => cluster.events.push(event),
        log: pino({ level: 'error' }, { write: (line) => node.errors.push(JSON.parse(line).msg) }),
      });
      workspace.defer(() => opened.close());
      return Object.assign(node, opened);
    },
  };
  beforeEach(async () => {
    // Making keys is slow, so the tests of a file start from the same two.
    ring ??= await generateRing(workspace.clock);
    ring.current.signingSince = ring.current.createdAt = ring.next.createdAt = workspace.clock();
    Object.assign(cluster, { ring, events: [], store: createMemoryStore(workspace.clock) });
    workspace.defer(() => cluster.store.close());
    await cluster.plant(sealRing(ring, { text: MASTER_KEY }));
  });
  return cluster;
}
