import { LineCounter, parseDocument, visit, type Document, type ErrorCode } from 'yaml';
import { MAX_DEPTH } from './limits.js';

export interface ParsedYaml {
  document: Document;
  lineAt: (offset?: number) => number;
  /** What to do about each line that has a syntax error. */
  faults: Map<number, string>;
}

export const QUOTE = 'Put text that holds ${…}, a comma or another special character in quotes.';
const INDENT = 'Check the indentation, and that a space follows each colon.';

// The parser's own messages quote the source, which may be a secret.
const SYNTAX_ADVICE: Partial<Record<ErrorCode, string>> = {
  BAD_DQ_ESCAPE: 'A backslash in double quotes starts an escape. Use single quotes.',
  BAD_INDENT: 'Check the indentation, and that each [ and { is closed.',
  BAD_SCALAR_START: 'Put text that starts with a special character in quotes.',
  BLOCK_AS_IMPLICIT_KEY: `${INDENT} Put text that holds ": " in quotes.`,
  MISSING_CHAR: `A quote, bracket, comma or colon is missing. ${QUOTE}`,
  MULTILINE_IMPLICIT_KEY: INDENT,
  MULTIPLE_DOCS: 'A second document starts here. Remove the --- line.',
  RESOURCE_EXHAUSTION: `It is nested more than ${MAX_DEPTH} levels deep.`,
  TAB_AS_INDENT: 'Indent with spaces, not tabs.',
  TAG_RESOLVE_FAILED: 'Put text that starts with ! in quotes.',
};

const BARE_VARIABLE = /(?<=[\s[,])\$\{[^{}"']*\}(?=\s*[,\]}])/g;
const BARE_COLOR = /(?<=\bcolor: {1,9})#[\da-f]+(?= *[,}])/i;

/** Parses as much as it can, so that a syntax error does not hide the file's other problems. */
export function parseYaml(text: string): ParsedYaml {
  const parsed = parseAsWritten(text);
  if (parsed.faults.size === 0) return parsed;

  const lines = text.split('\n');
  const slips = lines.map(slipIn);
  const mended = parseAsWritten(lines.map((line, index) => slips[index]?.mended ?? line).join('\n'));
  if (mended.document.errors.length >= parsed.document.errors.length) return parsed;
  slips.forEach((slip, index) => {
    if (slip) mended.faults.set(index + 1, slip.advice);
  });
  return mended;
}

/** Common slips after which the parser is lost for the rest of the file, and blames other lines. */
function slipIn(line: string): { mended: string; advice: string } | undefined {
  if (/^\s*(\/\/|\/\*.*\*\/\s*$|```)/.test(line)) {
    return { mended: '', advice: 'Remove this line: // comments, /* comments and ``` fences are not YAML or JSON.' };
  }
  if (BARE_COLOR.test(line)) {
    return {
      mended: line.replace(BARE_COLOR, '"$&"'),
      advice: 'In YAML, # starts a comment: put the colour in quotes.',
    };
  }
  const mended = quoteVariablesInBrackets(line);
  return mended === line ? undefined : { mended, advice: 'Inside [ ] or { }, write "${NAME}" in quotes.' };
}

function quoteVariablesInBrackets(line: string): string {
  const start = line.search(/\[|(?<!\$)\{|#/);
  if (start < 0 || line[start] === '#') return line;
  return line.slice(0, start) + line.slice(start).replace(BARE_VARIABLE, '"$&"');
}

function parseAsWritten(text: string): ParsedYaml {
  const counter = new LineCounter();
  // The reader finds duplicate keys: the parser's own search takes quadratic time.
  const document = parseDocument(text, { lineCounter: counter, prettyErrors: false, uniqueKeys: false });
  const lineAt = (offset = 0): number => Math.max(1, counter.linePos(offset).line);

  const errors = [...document.errors, ...document.warnings];
  const openings = errors.some(({ code }) => code === 'MISSING_CHAR') ? quoteOpenings(document) : undefined;
  // After one stray token, every later one may be stray too.
  const firstStray = errors.find(({ code }) => code === 'UNEXPECTED_TOKEN');
  const faults = new Map<number, string>();
  for (const error of errors) {
    const { code, pos } = error;
    if (code === 'UNEXPECTED_TOKEN' && error !== firstStray) continue;
    const line = lineAt((code === 'MISSING_CHAR' ? openings?.get(pos[0]) : undefined) ?? pos[0]);
    if (!faults.has(line)) faults.set(line, SYNTAX_ADVICE[code] ?? `${INDENT} ${QUOTE}`);
  }
  return { document, lineAt, faults };
}

/** Where each quoted text starts, by where it ends. The parser blames a quote that is never closed on the end. */
function quoteOpenings(document: Document): Map<number, number> {
  const openings = new Map<number, number>();
  visit(document, {
    Collection: (_key, _node, ancestors) => (ancestors.length > 2 * MAX_DEPTH ? visit.SKIP : undefined),
    Scalar(_key, { type, range }) {
      if (range && type?.startsWith('QUOTE')) openings.set(range[1], range[0]);
    },
  });
  return openings;
}
