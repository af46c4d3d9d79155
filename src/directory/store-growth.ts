import type { Config } from '../config/model.js';
import type { KeySet } from '../keys/key-set.js';
import { collection } from '../store/collection.js';
import type { Change } from '../store/store.js';
import { charge, refund, type Charge } from './charges.js';
import { counterNames, networkOf } from './counter-names.js';
import { LimitError } from './limit-error.js';
import type { Limits } from './limits.js';

/** As long as a sign-in or logout page may stay open. */
const WINDOW_MS = 30 * 60 * 1000;
/** A larger record counts as several. */
const RECORD_BYTES = 2048;
/** Once the room is half taken, the rest is kept for the addresses that hold no more than this. */
const MODEST_SHARE = 20;

/** Bounds the records that a browser can cause without a password. */
export interface StoreGrowth {
  /** Writes a record of an unfinished sign-in or logout, which counts against the address until it is released. */
  hold(write: Change, address: string): Promise<void>;
  /** Deletes a record, and gives its room back if it was held. */
  release(deletion: Change): Promise<void>;
  /** Counts an authorization code, which a signed-in browser gets for the asking. */
  admitCode(userId: string): Promise<void>;
}

interface Hold {
  size: number;
  charges: Charge[];
}

export function createStoreGrowth(config: Config, keys: KeySet, limits: Limits): StoreGrowth {
  const { store, clock, tallies } = limits;
  const { unfinishedSignIns, unfinishedSignInsPerAddress, codesPerUser } = config.limits;
  const nameOf = counterNames(keys);
  const holds = collection<Hold>(store, 'hold');
  const idOf = ({ kind, id }: Change): string => `${kind}:${id}`;

  function refusal(own: Charge, all: Charge): LimitError | undefined {
    const isCrowded = all.count > unfinishedSignIns / 2;
    if (own.count > unfinishedSignInsPerAddress || (isCrowded && own.count > MODEST_SHARE)) {
      return new LimitError(429, 'too many unfinished sign-ins from this address', own.expiresAt - clock());
    }
    if (all.count <= unfinishedSignIns) return undefined;
    return new LimitError(503, 'too many unfinished sign-ins', all.expiresAt - clock());
  }

  async function takeRoom(size: number, address: string): Promise<Charge[]> {
    const names = [nameOf('unfinished', networkOf(address)), 'unfinished'] as const;
    const addToBoth = (by: number): Promise<[Charge, Charge]> =>
      Promise.all([charge(limits, names[0], by, WINDOW_MS), charge(limits, names[1], by, WINDOW_MS)]);

    // Read first, so that a flood which is refused writes nothing: not even a counter for each of its addresses.
    const [own, all] = await addToBoth(0);
    const foreseen = refusal({ ...own, count: own.count + size }, { ...all, count: all.count + size });
    if (foreseen) throw foreseen;
    const charges = await addToBoth(size);
    const error = refusal(...charges);
    if (!error) return charges;
    await refund(limits, charges);
    throw error;
  }

  return {
    async hold(write, address) {
      const size = Math.ceil(Buffer.byteLength(JSON.stringify(write.value)) / RECORD_BYTES);
      const held = (await holds.get(idOf(write)))?.value ?? { size: 0, charges: [] };
      if (size <= held.size) {
        await store.commit([write]);
        return;
      }
      const charges = [...held.charges, ...(await takeRoom(size - held.size, address))];
      // The hold is not renewed with its record, so one that is kept alive is counted again.
      await store.commit([write, holds.change(idOf(write), { size, charges }, { expiresAt: clock() + WINDOW_MS })]);
    },

    async release(deletion) {
      const held = await holds.get(idOf(deletion));
      // Of parallel releases, only one may refund.
      if (held && (await store.commit([deletion, holds.change(held.id, undefined, { expect: held.version })]))) {
        await refund(limits, held.value.charges);
      } else {
        await store.commit([deletion]);
      }
    },

    async admitCode(userId) {
      const { count, window } = codesPerUser;
      const seen = await tallies.add(nameOf('codes', window, userId), window * 1000);
      if (seen.count > count) throw new LimitError(429, 'too many sign-ins by this user', seen.expiresAt - clock());
    },
  };
}
