import { CsvError, parse } from 'csv-parse';
import { fromCell, isRoundedNumber } from './cells.js';
import { COLUMNS, columnKey, isOneOf } from './columns.js';
import type { Header } from './csv-header.js';
import { brokenRow, MAX_ROW_CHARACTERS, type Row } from './row.js';
import { unreadable } from './source-file.js';

// What sqlcmd, Management Studio and psql print around a result.
const RULE = /^\s*-[-+\s]*$/;
const FOOTER = /^\s*(\(\d+ (rows?|row\(s\))( affected)?\)|Completion time: \S+)\s*$/i;

// Auth0's CSV export puts an apostrophe before every text.
const AUTH0_ID = /^'\w[\w-]*\|/;

const ROUNDED =
  'was rewritten as a number, as in 1.2E+11 or 12.0. Export it again, with this column formatted as text.';

interface Column {
  column: string;
  key: string;
}

async function* recordsOf(text: AsyncIterable<string>, header: Header, name: string): AsyncGenerator<string[]> {
  const parser = parse({
    delimiter: header.delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_column_count: true,
    relax_quotes: true,
    ltrim: header.padded,
    max_record_size: MAX_ROW_CHARACTERS,
  });
  const ready: string[][] = [];
  parser.on('data', (record: string[]) => ready.push(record));
  const outcome = new Promise((resolve) => parser.on('error', resolve).on('end', resolve));

  let skip = header.offset;
  for await (const chunk of text) {
    await new Promise((resolve) => parser.write(chunk.slice(skip), resolve));
    skip = 0;
    yield* ready.splice(0);
    if (parser.errored) break;
  }
  parser.end();
  const error = await outcome;
  yield* ready;
  if (error === undefined) return;
  // The parser's own message quotes the cell, which may be a password.
  const tooLong = error instanceof CsvError && error.code === 'CSV_MAX_RECORD_SIZE';
  const cause = tooLong
    ? 'it is longer than 1 MiB, or a quote is not closed'
    : 'a quote is not closed, or is misplaced';
  throw unreadable(name, `cannot be read from row ${header.linesAbove + parser.info.records + 1} on: ${cause}.`);
}

function columnsOf(record: string[], name: string): Column[] {
  const columns = record.map((cell) => ({ column: cell.trim(), key: columnKey(cell.trim()) }));
  const seen = new Set<string>();
  for (const { column, key } of columns) {
    if (key !== '' && seen.has(key))
      throw unreadable(name, `has the column ${JSON.stringify(column)} twice. Keep one.`);
    seen.add(key);
  }
  return columns.slice(0, columns.findLastIndex(({ key }) => key !== '') + 1);
}

function rowOf(number: number, record: string[], columns: Column[]): Row {
  if (record.length < columns.length || record.slice(columns.length).some((cell) => cell.trim() !== '')) {
    const counts = `has ${record.length} cells, and the header has ${columns.length}.`;
    return brokenRow(number, `${counts} Keep empty cells, and put quotes around one that holds the separator.`);
  }
  const row: Row = { number, cells: new Map(), faults: [] };
  const isMarked = columns.some(({ key }, index) => key === 'userid' && AUTH0_ID.test(record[index] ?? ''));
  for (const [index, { column, key }] of columns.entries()) {
    const cell = (isMarked ? record[index]?.replace(/^'/, '') : record[index]) ?? '';
    const text = fromCell(cell);
    row.cells.set(key, { column, value: key === 'password' && text !== undefined ? cell : text });
    if (isRoundedNumber(cell) && (isOneOf(COLUMNS.id, key) || isOneOf(COLUMNS.username, key))) {
      row.faults.push({ column, message: ROUNDED });
    }
  }
  return row;
}

function holdsNoUser(record: string[], columns: Column[]): boolean {
  const filled = record.filter((cell) => cell.trim() !== '');
  if (filled.every((cell) => RULE.test(cell) || fromCell(cell) === undefined)) return true;
  if (filled.length === 1 && FOOTER.test(record[0] ?? '')) return true;
  return columns.length > 1 && columns.every(({ column }, index) => record[index]?.trim() === column);
}

export async function* csvRows(text: AsyncIterable<string>, header: Header, name: string): AsyncGenerator<Row> {
  let number = header.linesAbove;
  let columns: Column[] | undefined;
  for await (const record of recordsOf(text, header, name)) {
    number++;
    if (!columns) columns = columnsOf(record, name);
    else if (!holdsNoUser(record, columns)) yield rowOf(number, record, columns);
  }
}
