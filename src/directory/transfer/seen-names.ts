import { createHash } from 'node:crypto';

/** Two words of digest, and the row. */
const SLOT_WORDS = 3;
const MAX_LOAD = 0.75;

/**
 * Gives a function that remembers a name, and tells the earlier row that had it. A name takes 12 bytes outside the
 * heap, where a Map would take ten times that. Two of a million names share their 64 bits once in 30 million files,
 * and the import then refuses the file.
 */
export function createSeenNames(): (name: string, row: number) => number | undefined {
  let table = new Uint32Array(1024 * SLOT_WORDS);
  let count = 0;

  function place(high: number, low: number, row: number): number | undefined {
    for (let at = (low * SLOT_WORDS) % table.length; ; at = (at + SLOT_WORDS) % table.length) {
      if (table[at + 2] === 0) {
        table.set([high, low, row], at);
        return undefined;
      }
      if (table[at] === high && table[at + 1] === low) return table[at + 2];
    }
  }

  function grow(): void {
    const old = table;
    table = new Uint32Array(old.length * 2);
    for (let at = 0; at < old.length; at += SLOT_WORDS) {
      const row = old[at + 2];
      if (row) place(old[at] ?? 0, old[at + 1] ?? 0, row);
    }
  }

  return (name, row) => {
    if (++count * SLOT_WORDS > table.length * MAX_LOAD) grow();
    const digest = createHash('sha256').update(name).digest();
    const earlier = place(digest.readUInt32LE(0), digest.readUInt32LE(4), row);
    return earlier === row ? undefined : earlier;
  };
}
