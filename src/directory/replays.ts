import { collection } from '../store/collection.js';
import type { Store } from '../store/store.js';
import { digest } from './digest.js';

/** True for the first use of an id by its owner, on any node. `expiresAt` is when a second would be too late anyway. */
export function isFirstUse(store: Store, owner: string, id: string, expiresAt: number): Promise<boolean> {
  return collection<true>(store, 'used-id').create(digest(JSON.stringify([owner, id])), true, { expiresAt });
}
