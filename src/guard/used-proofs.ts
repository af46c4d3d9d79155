/** Atomically notes a proof's id until `expiresAt` (milliseconds since the epoch). False if it was there already. */
export type IsFirstUse = (id: string, expiresAt: number) => boolean | Promise<boolean>;

const CAPACITY = 250_000;
const SWEEP_MS = 5000;

/** When it is full it throws, since forgetting an id would let that proof be replayed. */
export function usedProofsInMemory(clock: () => number, capacity = CAPACITY): IsFirstUse {
  const used = new Map<string, number>();
  let sweptAt = 0;
  return (id, expiresAt) => {
    if (used.has(id)) return false;
    const now = clock();
    if (Math.abs(now - sweptAt) >= SWEEP_MS) {
      sweptAt = now;
      // Kept a little longer, for a replay that was found fresh a moment ago.
      for (const [old, end] of used) if (end + SWEEP_MS <= now) used.delete(old);
    }
    if (used.size >= capacity) throw new Error(`${capacity} DPoP proofs are in memory. Set isFirstUse to store more.`);
    used.set(id, expiresAt);
    return true;
  };
}
