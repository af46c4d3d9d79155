import { setTimeout as sleep } from 'node:timers/promises';
import type { Clock } from '../../store/clock.js';
import { collection } from '../../store/collection.js';
import type { Change, Store } from '../../store/store.js';
import { FRESH_MS } from './recent.js';

/** By then, every node has stopped serving a removed client. */
const SETTLE_MS = 2 * FRESH_MS;
const BATCH = 200;

/** What a client leaves behind, which another of the same id must not inherit. */
export interface Leftovers {
  /** Belongs in the commit that removes the client. */
  removalMark(id: string): Change;
  /** Deletes its grants, and with them its codes and refresh tokens, and its consents. */
  clear(id: string): Promise<void>;
  /** The same, once no node can add to them. It also finishes a removal that was cut short. */
  clearForReuse(id: string): Promise<void>;
}

export function leftoversIn(store: Store, clock: Clock): Leftovers {
  const removals = collection<true>(store, 'client-removal');

  async function clear(id: string): Promise<void> {
    for (const kind of ['grant', 'consent']) {
      let page;
      do {
        page = await store.list(kind, `client:${id}`, { limit: BATCH });
        if (page.length > 0) await store.commit(page.map((entry) => ({ kind, id: entry.id, value: undefined })));
      } while (page.length === BATCH);
    }
  }

  return {
    removalMark: (id) => removals.change(id, true, { expiresAt: clock() + SETTLE_MS }),
    clear,
    async clearForReuse(id) {
      const settledAt = (await removals.get(id))?.expiresAt;
      if (settledAt !== undefined) await sleep(Math.min(Math.max(0, settledAt - clock()), SETTLE_MS));
      await clear(id);
    },
  };
}
