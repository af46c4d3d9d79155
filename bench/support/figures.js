import { availableParallelism, cpus, totalmem } from 'node:os';

export function quantile(values, share) {
  const sorted = values.toSorted((a, b) => a - b);
  return sorted[Math.min(sorted.length - 1, Math.floor(sorted.length * share))];
}

export const median = (values) => quantile(values, 0.5);

export async function millisecondsOf(action) {
  const started = performance.now();
  await action();
  return performance.now() - started;
}

export const machine = () =>
  `${availableParallelism()} cores (${cpus()[0].model}), ${Math.round(totalmem() / 2 ** 30)} GB, Node ${process.version}`;

/** A Markdown table, with numbers to three digits. */
export function table(head, rows) {
  const shown = (cell) => (typeof cell === 'number' ? Number(cell.toPrecision(3)).toLocaleString('en') : (cell ?? ''));
  return [head, head.map(() => '---'), ...rows].map((row) => `| ${row.map(shown).join(' | ')} |`).join('\n');
}
