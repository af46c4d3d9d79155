import fc from 'fast-check';

const MINUTE = 60_000;
// In UTF-8 order, which for the last two is not the order of JavaScript's strings.
const IDS = ['a', 'a\0', 'a%', '\uffff', '😀'];
const LOOKUPS = ['x', 'x\0'];

const anyId = fc.constantFrom(...IDS);
const optional = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 3 });
const change = fc.record({
  id: anyId,
  value: optional(fc.nat()),
  minutes: optional(fc.integer({ min: 0, max: 3 })),
  lookups: fc.subarray(LOOKUPS),
  guard: fc.constantFrom('none', 'none', 'absent', 'last seen'),
});
const step = fc.record({
  changes: fc.uniqueArray(change, { selector: ({ id }) => id, maxLength: 3 }),
  by: fc.integer({ min: -2, max: 3 }),
  minutes: fc.constantFrom(0, 0, 1),
  lookup: fc.constantFrom(...LOOKUPS),
  page: fc.record({ limit: fc.nat(4), after: optional(anyId), prefix: optional(anyId) }),
});

/** Runs random steps against the store and against a Map, and compares all that can be seen after each. */
export async function checkAgainstModel(subject) {
  let runs = 0;
  const property = fc.asyncProperty(fc.array(step, { minLength: 5, maxLength: 15 }), async (steps) => {
    const model = { kind: `model-${runs++}`, records: new Map(), lastSeen: new Map(), counter: undefined };
    for (const { changes, by, minutes, lookup, page } of steps) {
      await commit(subject, model, changes);
      await count(subject, model, by);
      await subject.pass(minutes * MINUTE);
      await compare(subject, model, lookup, page);
    }
  });
  await fc.assert(property, { seed: 20_250_101, numRuns: 25 });
}

function live(item, clock) {
  return item && (item.expiresAt ?? Infinity) > clock() ? item : undefined;
}

async function commit({ store, clock }, { kind, records, lastSeen }, drafts) {
  const changes = drafts.map(({ minutes, guard, ...rest }) => ({
    ...rest,
    kind,
    expiresAt: minutes === undefined ? undefined : clock() + minutes * MINUTE,
    expect: { absent: null, 'last seen': lastSeen.get(rest.id) ?? 'never issued' }[guard],
  }));
  const versionOf = (id) => (live(records.get(id), clock) ? lastSeen.get(id) : null);
  const holds = changes.every((change) => change.expect === undefined || change.expect === versionOf(change.id));
  expect(await store.commit(changes)).toBe(holds);
  for (const { id, value, expiresAt, lookups } of holds ? changes : []) {
    const version = (await store.get(kind, id))?.version;
    if (version !== undefined) {
      expect(version).not.toBe(lastSeen.get(id));
      lastSeen.set(id, version);
    }
    records.set(id, value === undefined ? undefined : { id, value, version, expiresAt, lookups });
  }
}

async function count({ store, clock }, model, by) {
  const before = live(model.counter, clock) ?? { count: 0, expiresAt: clock() + 2 * MINUTE };
  const after = { ...before, count: Math.max(0, before.count + by) };
  expect(await store.increment(model.kind, by, 2 * MINUTE)).toEqual(after);
  if (by !== 0) model.counter = after;
}

async function compare({ store, clock }, { kind, records }, lookup, page) {
  const entries = IDS.map((id) => live(records.get(id), clock));
  expect(await Promise.all(IDS.map((id) => store.get(kind, id)))).toEqual(entries);
  const listed = entries
    .slice(IDS.indexOf(page.after) + 1)
    .filter((entry) => entry?.lookups.includes(lookup) && entry.id.startsWith(page.prefix ?? ''));
  expect(await store.list(kind, lookup, page)).toEqual(listed.slice(0, page.limit));
}
