import { COLUMNS, columnKey, isOneOf } from './columns.js';
import { unreadable } from './source-file.js';

const DELIMITERS = [',', ';', '\t', '|'];
const LINES_SEARCHED = 20;

export interface Header {
  /** How many characters and lines stand above it. */
  offset: number;
  linesAbove: number;
  delimiter: string;
  /** Spaces follow its delimiters, so they are layout and not content. */
  padded: boolean;
}

/** How many known columns the line names, if one of them can be a name to sign in with. */
function score(line: string, delimiter: string): number {
  const keys = line.split(delimiter).map(columnKey);
  if (!keys.some((key) => isOneOf(COLUMNS.username, key) || isOneOf(COLUMNS.email, key))) return 0;
  return keys.filter((key) => Object.values(COLUMNS).some((names) => isOneOf(names, key))).length;
}

/** Finds the header in the start of a file, below any title, blank rows or Excel's `sep=` line. */
export function findHeader(head: string, name: string): Header {
  const declared = /^"?sep=(.)/i.exec(head)?.[1];
  let best: Header | undefined;
  let bestScore = 0;
  let offset = 0;
  for (const [linesAbove, line] of head.split(/(?<=\n|\r(?!\n))/, LINES_SEARCHED).entries()) {
    for (const delimiter of declared ? [declared] : DELIMITERS) {
      const points = score(line, delimiter);
      if (points <= bestScore) continue;
      bestScore = points;
      best = { offset, linesAbove, delimiter, padded: line.includes(`${delimiter} `) };
    }
    offset += line.length;
  }
  if (best) return best;
  const wanted = 'a username or email column, set apart by commas, semicolons, tabs or |';
  throw unreadable(name, `has no header row: none of its first ${LINES_SEARCHED} lines names ${wanted}.`);
}
