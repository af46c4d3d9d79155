import { collection } from '../../dist/store/collection.js';
import { dumpOf, race } from './fixtures.js';
import { checkAgainstModel } from './model.js';

const MINUTE = 60_000;
const ODD_IDS = [
  '',
  'a',
  'A',
  'a\0',
  'a\0b',
  'a%',
  'a_',
  'a*',
  'a\\',
  "a'",
  'a:b',
  'é',
  'e\u0301',
  '\uffff',
  '😀',
  '1',
];

/**
 * What every store must do. `create` resolves to a subject with an empty store:
 * `{ store, clock, pass(ms), location }`, where `pass` moves the time that both `clock` and the store see.
 * With `shared`, other processes can open `location`.
 */
export function describeStore(name, create, { shared = false } = {}) {
  describe(`${name} store`, () => {
    let subject, store, notes;
    const ids = async (lookup, page) => (await notes.list(lookup, { limit: 100, ...page })).map(({ id }) => id);
    const together = (count, work) => Promise.all(Array.from({ length: count }, (_, index) => work(index)));

    beforeEach(async () => {
      subject = await create();
      store = subject.store;
      notes = collection(store, 'note');
    });

    test.each([[null], [false], [0], [''], [{ list: [1, '\0\ud800😀'] }]])('keeps the value %j', async (value) => {
      await notes.put('a', value);
      expect(await notes.get('a')).toEqual({ id: 'a', value, version: expect.any(String), lookups: [] });
    });

    test('shares no object with its caller', async () => {
      const value = { roles: ['reader'] };
      const written = notes.put('a', value);
      value.roles.push('admin');
      await written;
      (await notes.get('a')).value.roles.push('admin');
      expect((await notes.get('a')).value).toEqual({ roles: ['reader'] });
    });

    test('keeps kinds apart, wherever a separator falls', async () => {
      await store.commit([{ kind: 'a:b', id: 'c', value: 1, lookups: ['c'] }]);
      expect(await store.get('a', 'b:c')).toBeUndefined();
      expect(await store.list('a', 'b:c', { limit: 1 })).toEqual([]);
    });

    test('takes ids literally and pages through them in UTF-8 order', async () => {
      await store.commit(ODD_IDS.map((id) => notes.change(id, id, { lookups: ['all', 'all'] })));
      const sorted = ODD_IDS.toSorted((a, b) => Buffer.from(a).compare(Buffer.from(b)));
      for (const [index, id] of sorted.entries()) {
        expect((await notes.get(id)).value).toBe(id);
        expect(await ids('all', { after: id, limit: 2 })).toEqual(sorted.slice(index + 1, index + 3));
        expect(await ids('all', { prefix: id })).toEqual(sorted.filter((other) => other.startsWith(id)));
      }
    });

    test('never takes half a surrogate pair for another id', async () => {
      await notes.put('\ufffd', 1, { lookups: ['\ufffd'] });
      expect(await notes.get('\ud800')).toBeUndefined();
      expect(await ids('\ud800')).toEqual([]);
      await expect(notes.put('\ud800', 2)).rejects.toMatchObject({ code: 'invalid_record' });
    });

    test('refuses a version from before a delete', async () => {
      await notes.put('a', 1);
      const seen = await notes.get('a');
      await notes.delete('a');
      await notes.put('a', 1);
      expect(await notes.swap(seen, 2)).toBe(false);
    });

    test('treats an expired record as absent in every operation', async () => {
      await notes.put('a', 1, { expiresAt: subject.clock() + MINUTE, lookups: ['all'] });
      await notes.put('b', 1, { lookups: ['all'] });
      const seen = await notes.get('a');
      await subject.pass(MINUTE);
      expect(await notes.get('a')).toBeUndefined();
      expect(await ids('all', { limit: 1 })).toEqual(['b']);
      expect(await notes.swap(seen, 2)).toBe(false);
      expect(await notes.create('a', 3)).toBe(true);
      expect(await ids('all')).toEqual(['b']);
    });

    test('gives each of several commits made together its own all-or-nothing result', async () => {
      const results = await Promise.allSettled([
        store.commit([notes.change('a', 1, { expect: null })]),
        store.commit([notes.change('b', 2), notes.change('a', 2, { expect: null })]),
        store.commit([notes.change('c', 3), notes.change('c', 3)]),
        store.commit([notes.change('d', 4), notes.change('huge', 'x'.repeat(4 * 1024 * 1024))]),
        store.commit([notes.change('e', 5, { expiresAt: NaN })]),
        store.commit([notes.change('f', 6)]),
      ]);
      expect(results.map(({ value, reason }) => value ?? reason.message)).toEqual([
        true,
        false,
        expect.stringContaining('twice'),
        expect.stringContaining('4 MiB'),
        expect.stringContaining('not a time'),
        true,
      ]);
      const values = await Promise.all([...'abcdef'].map(async (id) => (await notes.get(id))?.value));
      expect(values).toEqual([1, undefined, undefined, undefined, undefined, 6]);
    });

    test('swaps a value and keeps its expiry and lookups, or moves either when told', async () => {
      const expiresAt = subject.clock() + MINUTE;
      await notes.put('a', 0, { expiresAt, lookups: ['x'] });
      const first = await notes.get('a');
      expect([await notes.swap(first, 1), await notes.swap(first, 2)]).toEqual([true, false]);
      expect(await notes.list('x', { limit: 9 })).toMatchObject([{ value: 1, expiresAt }]);

      await notes.swap(await notes.get('a'), 3, { lookups: ['y'] });
      expect([await ids('x'), await ids('y')]).toEqual([[], ['a']]);
      await notes.swap(await notes.get('a'), 4, { expiresAt: expiresAt + MINUTE });
      await subject.pass(MINUTE);
      expect(await ids('y')).toEqual(['a']);

      const last = await notes.get('a');
      await subject.pass(MINUTE);
      expect(await notes.swap(last, 5)).toBe(false);
    });

    test('never lets an earlier read decide an update once the record has changed', async () => {
      const addOne = (value) => ({ value: value + 1 });
      await notes.put('a', 0);
      const known = await notes.get('a');
      expect([await notes.update('a', addOne, known), await notes.update('a', addOne, known)]).toEqual([1, 2]);
      await notes.delete('a');
      expect(await notes.update('a', () => undefined, known)).toBeUndefined();
      expect(await notes.update('a', addOne, known)).toBeUndefined();
    });

    test('lets one of many parallel writers win, and loses no update', async () => {
      expect((await together(20, () => notes.create('a', 0))).filter(Boolean)).toHaveLength(1);
      await together(20, () => notes.update('a', (value) => ({ value: value + 1 })));
      const seen = await notes.get('a');
      expect(seen.value).toBe(20);
      const consumed = await together(20, () => store.commit([notes.change('a', undefined, { expect: seen.version })]));
      expect(consumed.filter(Boolean)).toHaveLength(1);
    });

    test('hands each parallel increment its own count', async () => {
      const counts = await together(600, async () => (await store.increment('hits', 1, MINUTE)).count);
      expect(counts.sort((a, b) => a - b)).toEqual(counts.map((_, index) => index + 1));
    });

    test('refuses a page or a count that makes no sense', async () => {
      await expect(notes.list('all', { limit: -1 })).rejects.toThrow('page limit');
      await expect(store.increment('hits', NaN, MINUTE)).rejects.toThrow('whole number');
    });

    test('finishes pending writes when it closes, and refuses later calls', async () => {
      const pending = notes.create('a', 1);
      await store.close();
      expect(await pending).toBe(true);
      await expect(notes.get('a')).rejects.toMatchObject({ code: 'store_unavailable' });
      await expect(notes.put('a', 1)).rejects.toMatchObject({ code: 'store_unavailable' });
    });

    test('dumps every live record of every kind, and nothing else', async () => {
      const many = Array.from({ length: 450 }, (_, index) => notes.change(String(index), index));
      const odd = { kind: 'a/b%\0é', id: 'c/*', value: null, expiresAt: subject.clock() + 2 * MINUTE, lookups: ['x'] };
      await store.commit([...many, odd, notes.change('old', 1, { expiresAt: subject.clock() + MINUTE })]);
      await store.increment('hits', 1, 2 * MINUTE);
      await subject.pass(MINUTE);
      const dumped = await dumpOf(store);
      expect(dumped).toHaveLength(451);
      expect(dumped).toContainEqual(odd);
    });

    test('behaves like a plain model under random operations', () => checkAgainstModel(subject));

    if (shared) {
      test('is atomic across processes, and keeps what they wrote before they were killed', async () => {
        const won = await race(3, 'write', { location: subject.location, rounds: 15 });
        expect(won.flat().sort((a, b) => a - b)).toEqual([...Array(15).keys()]);
        expect((await store.get('race', 'total')).value).toBe(45);
        expect((await store.increment('laps', 0, MINUTE)).count).toBe(45);
      });
    }
  });
}
