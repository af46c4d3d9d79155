// A failover or a restore can leave the store with an older copy of the ring than a running node has seen.
import { keysOf, type Ring } from './ring-record.js';
import { dropKey, isRevoked, keepPublished, retire, type Draft } from './rotation.js';

const revocationsMissingFrom = (ring: Ring, other: Ring): Ring['revoked'] =>
  other.revoked.filter(({ thumbprint }) => !ring.revoked.some((key) => key.thumbprint === thumbprint));

export function isBehind(stored: Ring, known: Ring): boolean {
  return stored.revision < known.revision || revocationsMissingFrom(stored, known).length > 0;
}

/** Adds what only the other copy knows: its revocations, and the keys that signed under it. */
export async function absorb(draft: Draft, other: Ring): Promise<void> {
  const { ring, now, timing } = draft;
  ring.revoked.push(...revocationsMissingFrom(ring, other));
  // The signing key goes last, so that a sound key takes its place.
  for (const key of keysOf(ring).reverse()) {
    if (isRevoked(ring, key)) await dropKey(draft, key.kid);
  }
  for (const key of [retire(other.current, now, timing), ...other.retired]) keepPublished(draft, key);
}
