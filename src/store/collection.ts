import {
  StoreUnavailableError,
  type Change,
  type Entry,
  type PageRequest,
  type Placement,
  type Store,
} from './store.js';

const PAGE_SIZE = 200;
const UPDATE_ATTEMPTS = 100;

/** The records of one kind, with their type. */
export interface Collection<T> {
  get(id: string): Promise<Entry<T> | undefined>;
  list(lookup: string, page: PageRequest): Promise<Entry<T>[]>;
  /** Every record of a lookup, read page by page. */
  all(lookup: string): AsyncGenerator<Entry<T>>;
  put(id: string, value: T, placement?: Placement): Promise<void>;
  /** False if the record exists. */
  create(id: string, value: T, placement?: Placement): Promise<boolean>;
  /** False if the record has changed since it was read. Expiry and lookups stay unless `placement` has others. */
  swap(seen: Entry<T>, value: T, placement?: Placement): Promise<boolean>;
  /**
   * Reads, changes and swaps until no other writer comes between. `revise` returns undefined to leave the record alone.
   * Resolves to what the record then holds, or to undefined if it is absent. `known`, from an earlier read, saves the
   * first read if it can be swapped; every other outcome rests on a new read.
   */
  update(
    id: string,
    revise: (value: T) => (Placement & { value: T }) | undefined,
    known?: Entry<T>,
  ): Promise<T | undefined>;
  delete(id: string): Promise<void>;
  /** One part of a commit that spans several records. */
  change(id: string, value: T | undefined, options?: Placement & Pick<Change, 'expect'>): Change;
}

export function collection<T>(store: Store, kind: string): Collection<T> {
  const records: Collection<T> = {
    // The casts hold because a kind is written only through its own collection.
    get: (id) => store.get(kind, id) as Promise<Entry<T> | undefined>,
    list: (lookup, page) => store.list(kind, lookup, page) as Promise<Entry<T>[]>,
    change: (id, value, options) => ({ kind, id, value, ...options }),
    create: (id, value, placement) => store.commit([records.change(id, value, { ...placement, expect: null })]),

    swap({ id, version, expiresAt, lookups }, value, placement) {
      return store.commit([records.change(id, value, { expiresAt, lookups, ...placement, expect: version })]);
    },

    async put(id, value, placement) {
      await store.commit([records.change(id, value, placement)]);
    },

    async delete(id) {
      await store.commit([records.change(id, undefined)]);
    },

    async update(id, revise, known) {
      for (let attempt = 0; attempt < UPDATE_ATTEMPTS; attempt++) {
        const isEarlier = attempt === 0 && known !== undefined;
        const seen = isEarlier ? known : await records.get(id);
        const revision = seen && revise(seen.value);
        if (isEarlier && !revision) continue;
        if (!seen || !revision) return seen?.value;
        const { value, ...placement } = revision;
        if (await records.swap(seen, value, placement)) return value;
      }
      throw new StoreUnavailableError(`Too many writers are changing one ${kind} record. Try again.`);
    },

    async *all(lookup) {
      let page: Entry<T>[] = [];
      do {
        page = await records.list(lookup, { limit: PAGE_SIZE, after: page.at(-1)?.id });
        yield* page;
      } while (page.length === PAGE_SIZE);
    },
  };
  return records;
}
