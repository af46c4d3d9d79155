import { columnKey } from './columns.js';
import { brokenRow, isObject, MAX_ROW_CHARACTERS, parsedJson, type Row } from './row.js';
import { unreadable } from './source-file.js';

/** A realm export has its clients and flows beside its users. */
const MAX_CHARACTERS_BETWEEN_USERS = 32 * MAX_ROW_CHARACTERS;

function rowOf(number: number, user: unknown): Row {
  if (!isObject(user)) return brokenRow(number, 'is not a valid JSON object.');
  if ('realm' in user && !('username' in user || 'email' in user)) {
    return brokenRow(number, 'is a whole Keycloak realm. Export one realm to a file of its own, with --realm.');
  }
  const row: Row = { number, cells: new Map(), faults: [] };
  for (const [column, value] of Object.entries(user)) {
    const key = columnKey(column);
    if (row.cells.has(key)) row.faults.push({ column, message: 'is there twice, in different spellings. Keep one.' });
    row.cells.set(key, { column, value: value === null || value === '' ? undefined : value });
  }
  return row;
}

export async function* jsonLineRows(text: AsyncIterable<string>, name: string): AsyncGenerator<Row> {
  let number = 0;
  function* rowsOf(lines: string[]): Generator<Row> {
    for (const line of lines) {
      number++;
      // Trimming also takes the byte-order mark that a joined file has in its middle.
      if (line.trim() !== '') yield rowOf(number, parsedJson(line.trim()));
    }
  }
  let rest = '';
  for await (const chunk of text) {
    const lines = (rest + chunk).split(/\r?\n|\r(?=[^\r\n])/);
    rest = lines.pop() ?? '';
    yield* rowsOf(lines);
    if (rest.length > MAX_ROW_CHARACTERS) throw unreadable(name, `has more than 1 MiB in line ${number + 1}.`);
  }
  yield* rowsOf([rest]);
}

/** The users of a list, or of an object with a `users` list, as a Keycloak export is. */
export async function* jsonRows(text: AsyncIterable<string>, isList: boolean, name: string): AsyncGenerator<Row> {
  const { JSONParser } = await import('@streamparser/json');
  const parser = new JSONParser({ paths: isList ? ['$.*'] : ['$.users.*', '$.Users.*'], keepStack: false });
  const ready: Row[] = [];
  let number = 0;
  let pending = 0;
  parser.onValue = ({ value, key }) => {
    pending = 0;
    number++;
    ready.push(
      typeof key === 'number' ? rowOf(number, value) : brokenRow(number, 'is not in a list. Write "users": […].'),
    );
  };
  const where = (): string => (number === 0 ? 'before its first user ends' : `after user ${number}`);
  // The parser's own message quotes the text, which may be a password.
  parser.onError = () => {
    throw unreadable(name, `is not valid JSON ${where()}. If it has one user on each line, add --format jsonl.`);
  };
  for await (const chunk of text) {
    pending += chunk.length;
    if (pending > MAX_CHARACTERS_BETWEEN_USERS) throw unreadable(name, `has 32 MiB with no user in them, ${where()}.`);
    parser.write(chunk);
    yield* ready.splice(0);
  }
  if (!parser.isEnded) parser.end();
  if (number === 0 && !isList) throw unreadable(name, 'has no "users" list with a user in it.');
}
