import type { Clock } from '../../store/clock.js';
import { StoreUnavailableError, type Store } from '../../store/store.js';
import { recent } from './recent.js';
import { clientRecordsIn, originLookup } from './records.js';

const PATIENCE_MS = 200;

/**
 * Whether a stored client has an origin. Any request may carry one, a declared client's too, so a store that is down or
 * slow gives the last known answer, and is hardly waited for until it has answered in time.
 */
export function storedOrigins(store: Store, clock: Clock): (origin: string) => Promise<boolean> {
  const records = clientRecordsIn(store);
  const origins = recent<true>(clock, async (origin) => {
    const startedAt = clock();
    const found = await records.list(originLookup(origin), { limit: 1 });
    if (clock() - startedAt < PATIENCE_MS) isSlow = false;
    return found.length > 0 || undefined;
  });
  let isSlow = false;

  return (origin) =>
    new Promise((resolve, reject) => {
      const settleForLast = (): void => resolve(origins.last(origin) ?? false);
      const timer = setTimeout(
        () => {
          isSlow = true;
          settleForLast();
        },
        isSlow ? 10 : PATIENCE_MS,
      );
      origins
        .get(origin)
        .then((found) => resolve(found ?? false))
        .catch((error: Error) => (error instanceof StoreUnavailableError ? settleForLast() : reject(error)))
        .finally(() => clearTimeout(timer));
    });
}
