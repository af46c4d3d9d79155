import { findHeader } from './csv-header.js';
import { detectEncoding, textOf, type Encoding } from './encoding.js';
import { jsonLineRows, jsonRows } from './json-rows.js';
import { isObject, parsedJson, type Row } from './row.js';
import { unreadable, type SourceFile } from './source-file.js';

export type Format = 'csv' | 'json' | 'jsonl';

export interface UserFile {
  format: Format;
  encoding: Encoding;
  /** What a row's number counts. */
  unit: 'row' | 'line' | 'user';
  rows(onProgress?: (bytes: number) => void): AsyncGenerator<Row>;
}

const UNITS = { csv: 'row', jsonl: 'line', json: 'user' } as const;

function formatOf(start: string, name: string): Format {
  if (/^\[\s*[{\]]/.test(start)) return 'json';
  if (!start.startsWith('{')) return /\.json$/i.test(name) ? 'json' : 'csv';
  const first = parsedJson(start.split(/[\r\n]/, 1).join(''));
  if (isObject(first)) return 'users' in first || 'Users' in first || 'realm' in first ? 'json' : 'jsonl';
  return /\.(jsonl|ndjson)$/i.test(name) ? 'jsonl' : 'json';
}

/** Works out how a file is written. Its content decides, since Auth0 for one names JSON Lines `.json`. */
export async function readUserFile(file: SourceFile, asked: { format?: Format; encoding?: string }): Promise<UserFile> {
  const { name } = file;
  const encoding = await detectEncoding(file, asked.encoding);
  const first = await textOf(file, encoding.name).next();
  const head = first.done ? '' : first.value;
  const start = head.trimStart();
  if (start === '') throw unreadable(name, 'is empty.');
  const format = asked.format ?? formatOf(start, name);
  return {
    format,
    encoding,
    unit: UNITS[format],
    async *rows(onProgress) {
      const text = textOf(file, encoding.name, onProgress);
      if (format === 'jsonl') yield* jsonLineRows(text, name);
      else if (format === 'json') yield* jsonRows(text, start.startsWith('['), name);
      else yield* (await import('./csv-rows.js')).csvRows(text, findHeader(head, name), name);
    },
  };
}
