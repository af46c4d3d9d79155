import { collection } from '../../dist/store/collection.js';
import { describeStore } from '../store/conformance.js';
import { dumpOf, useWorkspace } from '../store/fixtures.js';
import { useRedis } from './support/redis.js';

const MINUTE = 60_000;
const startRedis = useRedis();
const workspace = useWorkspace();
let redis;

const at = (rest = '') => ({ kind: 'redis', url: `${redis.url}${rest}` });
const inMinutes = (minutes) => ({ expiresAt: workspace.clock() + minutes * MINUTE, lookups: ['all'] });

/** The minutes that each key has left, rounded up, or 'forever'. */
async function lifetimes() {
  const keys = (await redis.command('KEYS', '*')).filter((key) => key !== 'issuant:store/format');
  const left = await Promise.all(keys.map((key) => redis.command('PTTL', key)));
  return Object.fromEntries(
    keys.map((key, index) => [key, left[index] < 0 ? 'forever' : Math.ceil(left[index] / MINUTE)]),
  );
}

beforeAll(async () => {
  redis = await startRedis({ config: ['appendfsync everysec'] });
});
beforeEach(() => redis.command('FLUSHALL'));

describeStore(
  'Redis',
  async () => ({ store: await workspace.open(at()), clock: workspace.clock, pass: workspace.pass, location: at() }),
  { shared: true },
);

test('gives records and counters a TTL, and a lookup that of its last member', async () => {
  const store = await workspace.open(at());
  const notes = collection(store, 'note');
  await notes.put('long', 1, inMinutes(9));
  await notes.put('short', 1, inMinutes(2));
  await notes.put('kept', 1, { lookups: ['all'] });
  await store.increment('hits', 1, 5 * MINUTE);
  expect((await lifetimes())['issuant:lookup/note/all/ids']).toBe('forever');
  await notes.delete('kept');
  expect(await lifetimes()).toEqual({
    'issuant:record/note/long': 9,
    'issuant:record/note/short': 2,
    'issuant:lookup/note/all/ids': 9,
    'issuant:lookup/note/all/expiry': 9,
    'issuant:counter/hits': 5,
  });
});

test('keeps a busy lookup from growing with expired members', async () => {
  const store = await workspace.open(at());
  const notes = collection(store, 'note');
  await notes.put('kept', 1, { lookups: ['all'] });
  for (let round = 0; round < 5; round++) {
    workspace.pass(MINUTE);
    await store.commit(Array.from({ length: 100 }, (_, index) => notes.change(`${round}-${index}`, 1, inMinutes(1))));
  }
  for (const set of ['ids', 'expiry']) expect(await redis.command('ZCARD', `issuant:lookup/note/all/${set}`)).toBe(101);
});

test('fills a page from behind many expired members', async () => {
  const store = await workspace.open(at());
  const notes = collection(store, 'note');
  await store.commit(
    Array.from({ length: 900 }, (_, id) => notes.change(`${1000 + id}`, 1, inMinutes(id < 600 ? 1 : 2))),
  );
  workspace.pass(MINUTE);
  const page = await notes.list('all', { limit: 280 });
  expect([page.length, page[0].id, page.at(-1).id]).toEqual([280, '1600', '1879']);
});

test('keeps stores apart by database and by prefix', async () => {
  const stores = await Promise.all(['', '/3', '?prefix=issuant:record'].map((rest) => workspace.open(at(rest))));
  await Promise.all(stores.map((store, index) => collection(store, 'note').put('a', index)));
  const dumps = await Promise.all(stores.map(dumpOf));
  expect(dumps.map((records) => records.map(({ value }) => value))).toEqual([[0], [1], [2]]);
});

test.each([
  ['2', 'store_too_new'],
  ['csv', 'store_foreign'],
])('refuses the format %s untouched', async (format, code) => {
  await redis.command('SET', 'issuant:store/format', format);
  await expect(workspace.open(at())).rejects.toMatchObject({ code });
  expect([await redis.command('DBSIZE'), await redis.command('GET', 'issuant:store/format')]).toEqual([1, format]);
});
