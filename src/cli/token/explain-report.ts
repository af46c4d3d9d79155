import type { Explanation } from '../../tokens/explain/explain.js';
import type { Finding } from '../../tokens/explain/finding.js';
import type { JsonObject } from '../../tokens/explain/json.js';

const ACTIVE = /[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu;
const MAX_NAME_WIDTH = 24;

/** Whatever could move the cursor, reorder text or hide in it becomes its JSON escape. */
function inert(line: string): string {
  const escape = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return line.replace(ACTIVE, (character) => character.split('').map(escape).join(''));
}

/** Parses to the same value as plain JSON would. */
export function inertJson(value: unknown, indent: number): string {
  return JSON.stringify(value, null, indent).split('\n').map(inert).join('\n');
}

function section(title: string, members: JsonObject | null, remarks = new Map<string, string>()): string[] {
  if (!members) return [];
  const rows = Object.entries(members).map(([name, value]) => ({
    name: /^[\w.:/-]+$/.test(name) ? name : JSON.stringify(name),
    value: `${JSON.stringify(value)}${remarks.get(name) ?? ''}`,
  }));
  const width = rows.reduce((most, { name }) => (name.length > MAX_NAME_WIDTH ? most : Math.max(most, name.length)), 0);
  return [title, ...rows.map(({ name, value }) => `  ${name.padEnd(width)}  ${value}`), ''];
}

function checkLines({ step, status, message, fix }: Finding): string[] {
  const start = `  ${(status === 'failed' ? 'FAILED' : status).padEnd(9)}  ${step.padEnd(10)}  `;
  return [`${start}${message}`, ...(fix === null ? [] : [`${' '.repeat(start.length)}Fix: ${fix}`])];
}

export function reportOf({ verdict, header, claims, times, checks }: Explanation): string {
  const remarks = new Map(times.map(({ claim, at, relative }) => [claim, `  (${at ?? 'no date'}, ${relative})`]));
  return [
    ...section('Header', header),
    ...section('Claims', claims, remarks),
    'Checks',
    ...(claims ? checks : checks.slice(0, 1)).flatMap(checkLines),
    ...(verdict === 'accepted' ? ['', 'An API would accept this token.'] : []),
  ]
    .map(inert)
    .join('\n');
}
