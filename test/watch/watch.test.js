import { once } from 'node:events';
import { createServer } from 'node:http';
import { setTimeout } from 'node:timers/promises';
import { pino } from 'pino';
import { auditTrailIn } from '../../dist/directory/audit-trail.js';
import { createWatch } from '../../dist/server/watch/watch.js';
import { createMemoryStore } from '../../dist/store/memory.js';
import { samplesOf } from './samples.js';

const NOW = 1_800_000_000_000;
const listeners = [];
afterAll(() => listeners.forEach((listener) => listener.close().closeAllConnections()));

/** A watch behind its own listener. Each read of its store first awaits `state.fault()`. */
async function startWatch(level = 'info') {
  const logs = [];
  const watch = createWatch({
    log: pino({ level }, { write: (line) => logs.push(JSON.parse(line)) }),
    clock: () => NOW,
  });
  const state = { stopping: false, reads: 0, fault: () => undefined };
  const memory = createMemoryStore(() => NOW);
  const store = watch.observeStore({
    ...memory,
    describe: () => 'memory',
    async get(...key) {
      state.reads += 1;
      await state.fault();
      return memory.get(...key);
    },
  });
  watch.observeReadiness(() => state);
  const listener = createServer(watch.metricsListener).listen(0, '127.0.0.1');
  listeners.push(listener);
  await once(listener, 'listening');
  const get = (path) => fetch(`http://127.0.0.1:${listener.address().port}${path}`);
  const statuses = (...paths) => Promise.all(paths.map(async (path) => (await get(path)).status));
  return {
    watch,
    logs,
    state,
    store,
    get,
    statuses,
    scrape: async () => samplesOf(await (await get('/metrics')).text()),
  };
}

const PROBES = ['/healthz', '/readyz', '/readyz?exclude=store'];

test('a frozen store fails only /readyz, costs one read and one log line, and is forgiven when it thaws', async () => {
  const { state, statuses, get, logs, scrape } = await startWatch();
  let thaw;
  const frozen = new Promise((resolve) => (thaw = resolve));
  state.fault = () => frozen;
  expect(await statuses(...PROBES, '/readyz', '/readyz?exclude=other')).toEqual([200, 503, 200, 503, 503]);
  expect(await (await get('/readyz')).json()).toEqual({ status: 'unavailable', reason: 'store' });
  expect((await scrape()).issuant_store_up).toBe(0);
  expect([state.reads, logs.length]).toEqual([1, 1]);

  thaw();
  while ((await get('/readyz')).status !== 200) await setTimeout(50);
  expect(logs.map(({ level }) => level)).toEqual([40, 30]);
});

test('an issuer that is stopping is alive but not ready', async () => {
  const { state, statuses } = await startWatch();
  expect(await statuses(...PROBES)).toEqual([200, 200, 200]);
  state.stopping = true;
  expect(await statuses(...PROBES)).toEqual([200, 503, 503]);
});

test('store errors are counted and passed on, as are operations of any name', async () => {
  const { state, store, scrape, statuses } = await startWatch();
  state.fault = () => Promise.reject(new Error('down'));
  await expect(store.get('grant', 'a')).rejects.toThrow('down');
  expect(store.describe()).toBe('memory');
  expect(await statuses('/readyz')).toEqual([503]);
  const samples = await scrape();
  expect(samples['issuant_store_errors_total{operation="get"}']).toBeGreaterThanOrEqual(2);
  expect(samples['issuant_store_errors_total{operation="commit"}']).toBe(0);
});

test('the metrics listener shows the keys and the process, and serves nothing else', async () => {
  const { watch, scrape, statuses } = await startWatch();
  watch.observeKeys(
    () => ({ signing: { signingSince: NOW - 90_000 } }),
    () => 'the keys are gone',
  );
  const samples = await scrape();
  expect(samples).toMatchObject({ issuant_signing_key_age_seconds: 90, issuant_key_problem: 1, issuant_store_up: 1 });
  expect(samples.process_resident_memory_bytes).toBeGreaterThan(0);
  expect(await statuses('/', '/oauth/token', '/.well-known/jwks.json')).toEqual([404, 404, 404]);
});

test.each([
  ['error', 1],
  ['silent', 0],
])('at level %s, an event gives %i audit lines, and is counted', async (level, lines) => {
  const { watch, logs, scrape } = await startWatch(level);
  watch.audit({ event: 'key', change: 'rotated', by: 'issuer', kid: 'k' });
  expect(logs.filter(({ msg }) => msg === 'audit')).toHaveLength(lines);
  expect((await scrape())['issuant_key_changes_total{change="rotated"}']).toBe(1);
});

test('a right password that awaits its second factor is counted, and stored even in a flood of refusals', async () => {
  const { watch, store, scrape } = await startWatch('silent');
  const due = { event: 'sign_in', result: 'second_factor_due', method: 'password', user: 'ada' };
  for (let count = 0; count < 130; count++) watch.audit({ event: 'sign_in', result: 'refused', method: 'code' });
  watch.audit(due);
  await watch.settled();
  expect((await auditTrailIn(store).list({ user: 'ada' })).items).toMatchObject([due]);
  expect((await scrape())['issuant_sign_ins_total{result="second_factor_due"}']).toBe(1);
});
