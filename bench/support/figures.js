import { availableParallelism, cpus, totalmem } from 'node:os';

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export async function millisecondsOf(action) {
  const started = performance.now();
  await action();
  return performance.now() - started;
}

export const machine = () =>
  `${availableParallelism()} cores (${cpus()[0].model}), ${Math.round(totalmem() / 2 ** 30)} GB, Node ${process.version}`;

export const counted = (number) => number.toLocaleString('en');

export function progress(text) {
  const seconds = Math.floor(process.uptime());
  console.error(`[${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, '0')}] ${text}`);
}

/** A Markdown table, laid out as Prettier would, with numbers to three digits. */
export function table(head, rows) {
  const shown = (cell) => (typeof cell === 'number' ? counted(Number(cell.toPrecision(3))) : (cell ?? ''));
  const [titles, ...body] = [head, ...rows].map((row) => head.map((_, at) => shown(row[at])));
  const widths = titles.map((title, at) => Math.max(3, title.length, ...body.map((row) => row[at].length)));
  const line = (row) => `| ${row.map((cell, at) => cell.padEnd(widths[at])).join(' | ')} |`;
  return [titles, widths.map((width) => '-'.repeat(width)), ...body].map(line).join('\n');
}
