// Lays out text that other people chose, which must not steer the terminal.

const escaped = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;

export function inert(text: string): string {
  return text.replace(/[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu, escaped);
}

/** An empty cell shows a dash. */
export function table(rows: readonly string[][]): string {
  const cells = rows.map((row) => row.map((cell) => inert(cell) || '-'));
  const widths = cells.reduce<number[]>(
    (most, row) => row.map(({ length }, at) => Math.max(length, most[at] ?? 0)),
    [],
  );
  const padded = cells.map((row) => row.map((cell, at) => cell.padEnd(widths[at] ?? 0)));
  return padded.map((row) => row.join('  ').trimEnd()).join('\n');
}

/** One line for each field that has a value. */
export function labelled(fields: Record<string, string | undefined>): string {
  return table(Object.entries(fields).flatMap(([label, text]) => (text ? [[`${label}:`, text]] : [])));
}
