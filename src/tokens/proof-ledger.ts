import { digest } from '../directory/digest.js';
import type { ProofLedger } from '../guard/possession.js';
import type { Clock } from '../store/clock.js';
import { collection } from '../store/collection.js';
import type { Store } from '../store/store.js';

/** Covers a node whose clock is behind. */
const SLACK_MS = 60_000;

/** The DPoP proofs used at any node. One may come again only with the `requestId` of its first use. */
export function proofLedger(store: Store, clock: Clock, requestId?: string): ProofLedger {
  const used = collection<{ request?: string }>(store, 'used-proof');
  const request = requestId ? digest(requestId) : undefined;
  return {
    clock,
    async isFirstUse(id, expiresAt) {
      if (await used.create(id, { request }, { expiresAt: expiresAt + SLACK_MS })) return true;
      return request !== undefined && (await used.get(id))?.value.request === request;
    },
  };
}
