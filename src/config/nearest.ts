/** The candidate that `word` is most likely a slip for, if any is close. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  const typed = simplified(word);
  if (typed.length > 80) return undefined;
  let best: string | undefined;
  let least = Math.max(1, Math.floor(typed.length / 3)) + 1;
  let related: string | undefined;
  for (const candidate of candidates) {
    const known = simplified(candidate);
    const edits = Math.abs(known.length - typed.length) < least ? distance(typed, known) : least;
    if (edits < least) [best, least] = [candidate, edits];
    if (Math.min(typed.length, known.length) > 3 && (typed.includes(known) || known.includes(typed))) {
      related ??= candidate;
    }
  }
  return best ?? related;
}

function simplified(word: string): string {
  return word.toLowerCase().replace(/[-_]/g, '');
}

/** Edit distance, where swapping two neighbours is one edit. */
function distance(a: string, b: string): number {
  const rows: number[][] = [];
  const at = (i: number, j: number): number => (i < 0 || j < 0 ? Math.max(i, j) + 1 : (rows[i]?.[j] ?? Infinity));
  for (let i = 0; i < a.length; i++) {
    const row: number[] = [];
    rows.push(row);
    for (let j = 0; j < b.length; j++) {
      const swap = a[i] === b[j - 1] && a[i - 1] === b[j] ? at(i - 2, j - 2) + 1 : Infinity;
      row.push(Math.min(at(i - 1, j) + 1, at(i, j - 1) + 1, at(i - 1, j - 1) + Number(a[i] !== b[j]), swap));
    }
  }
  return at(a.length - 1, b.length - 1);
}
