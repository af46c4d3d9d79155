import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { IssuantError } from '../../config/errors.js';
import { describeFileError, fileErrorCode } from '../file-errors.js';

/** Above the largest record. */
const MAX_LINE_LENGTH = 5 * 1024 * 1024;

export interface Line {
  text: string;
  number: number;
}

const invalid = (message: string): IssuantError => new IssuantError('backup_invalid', message);

/** A backup starts with an ASCII character, so its first two bytes tell, with or without a byte-order mark. */
function encodingOf(start: Buffer, file: string): string {
  const hex = start.toString('hex', 0, 4);
  if (hex.startsWith('1f8b')) throw invalid(`${file} is compressed with gzip. Unpack it first.`);
  if (/^(fffe0000|0000feff)/.test(hex)) throw invalid(`${file} is encoded as UTF-32. Save it as UTF-8.`);
  if (/^(fffe|..00)/.test(hex)) return 'utf-16le';
  return /^(feff|00)/.test(hex) ? 'utf-16be' : 'utf-8';
}

async function* readText(file: string): AsyncGenerator<string> {
  try {
    if (!(await stat(file)).isFile()) throw invalid(`${file} is not a regular file.`);
    let decoder: InstanceType<typeof TextDecoder> | undefined;
    // A stream with no encoding gives buffers.
    for await (const chunk of createReadStream(file) as AsyncIterable<Buffer>) {
      decoder ??= new TextDecoder(encodingOf(chunk, file), { fatal: true });
      yield decoder.decode(chunk, { stream: true });
    }
    yield `${decoder?.decode() ?? ''}\n`;
  } catch (error) {
    if (error instanceof IssuantError) throw error;
    if (fileErrorCode(error) === 'ERR_ENCODING_INVALID_ENCODED_DATA') {
      throw invalid(`${file} is not UTF-8 or UTF-16 text: it is damaged, in a legacy code page, or not a backup.`);
    }
    throw new IssuantError('backup_unreadable', `Cannot read ${file}: ${describeFileError(error)}.`, { cause: error });
  }
}

/** The lines that are not blank, trimmed, whatever a transfer or an editor has made of the encoding and line ends. */
export async function* readLines(file: string): AsyncGenerator<Line> {
  let rest = '';
  let number = 0;
  for await (const chunk of readText(file)) {
    // A CR at the very end waits for the LF that may follow it.
    const lines = (rest + chunk).split(/\r\n|\n|\r(?!$)/);
    rest = lines.pop() ?? '';
    for (const line of lines) {
      number++;
      const text = line.trim();
      if (text) yield { text, number };
    }
    if (rest.length > MAX_LINE_LENGTH) throw invalid(`Line ${number + 1} of ${file} is too long for a backup.`);
  }
}
