import { quote } from './finding.js';

const URL_PARTS = [
  ['protocol', 'scheme'],
  ['hostname', 'host'],
  ['port', 'port'],
  ['pathname', 'path'],
] as const;

/** How two texts that should be the same differ, to follow "They differ". */
export function difference(actual: string, expected: string): string {
  if (actual === `${expected}/`) return 'only in a trailing slash, which the token has';
  if (`${actual}/` === expected) return 'only in a trailing slash, which the token lacks';
  if (actual.toLowerCase() === expected.toLowerCase()) return 'only in letter case';
  if (actual.trim() === expected.trim()) return 'only in white space';
  if (URL.canParse(actual) && URL.canParse(expected)) {
    const [ours, theirs] = [new URL(actual), new URL(expected)];
    const parts = URL_PARTS.filter(([part]) => ours[part] !== theirs[part]).map(
      ([part, name]) => `the ${name} (${quote(ours[part])}, not ${quote(theirs[part])})`,
    );
    if (parts.length > 0) return `in ${parts.join(' and ')}`;
  }
  let same = 0;
  while (same < actual.length && actual[same] === expected[same]) same++;
  return `from character ${same + 1} (${quote(actual.slice(same))}, not ${quote(expected.slice(same))})`;
}
