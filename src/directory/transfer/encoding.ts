import { ConfigError } from '../../config/errors.js';
import { unreadable, type SourceFile } from './source-file.js';

const ASSUMED_CODE_PAGE = 'windows-1252';

const MARKS = { efbbbf: 'utf-8', fffe: 'utf-16le', feff: 'utf-16be' };

const NOT_TEXT = {
  fffe0000: 'is encoded as UTF-32. Save it as UTF-8.',
  '0000feff': 'is encoded as UTF-32. Save it as UTF-8.',
  '504b0304': 'is a workbook or a ZIP archive. Save the sheet as CSV, or unpack the archive.',
  d0cf11e0: 'is a workbook. Save the sheet as CSV.',
  '1f8b': 'is compressed with gzip. Unpack it first.',
};

export interface Encoding {
  name: string;
  /** For a code page that the file does not name: what to tell the operator. */
  assumption?: string;
}

function knownEncoding(label: string): string {
  try {
    return new TextDecoder(label).encoding;
  } catch {
    throw new ConfigError(['--encoding names no known encoding. Examples: utf-8, windows-1251, shift_jis.']);
  }
}

/** UTF-8 text has no zero bytes. In UTF-16 every ASCII character has one, always on the same side. */
function unmarkedUtf16(head: Buffer): string | undefined {
  const zerosAt = (side: number): number => head.filter((byte, index) => byte === 0 && index % 2 === side).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  if (Math.max(even, odd) <= head.length / 8) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

async function isUtf8(file: SourceFile): Promise<boolean> {
  const decoder = new TextDecoder('utf-8', { fatal: true });
  const accepts = (chunk?: Buffer): boolean => {
    try {
      decoder.decode(chunk, { stream: chunk !== undefined });
      return true;
    } catch {
      return false;
    }
  };
  for await (const chunk of file.chunks()) if (!accepts(chunk)) return false;
  return accepts();
}

// Western words have few accents in a row. A longer run is another script, and a valid pair is a piece of UTF-8.
const NOT_WESTERN = /[\x80-\xff]{4}|[\xc2-\xdf][\x80-\xbf]|[\x81\x8d\x8f\x90\x9d]/;

async function assumeCodePage(file: SourceFile): Promise<Encoding> {
  let linesBefore = 0;
  let firstLine: number | undefined;
  for await (const chunk of file.chunks()) {
    const text = chunk.toString('latin1');
    const lineAt = (index: number): number => linesBefore + text.slice(0, index).split('\n').length;
    const [doubt, accent] = [text.search(NOT_WESTERN), text.search(/[\x80-\xff]/)];
    if (doubt >= 0) {
      const cause = `is not UTF-8 throughout, and line ${lineAt(doubt)} does not look like ${ASSUMED_CODE_PAGE}.`;
      throw unreadable(file.name, `${cause} Name its code page, as in --encoding windows-1251, or save it as UTF-8.`);
    }
    if (accent >= 0) firstLine ??= lineAt(accent);
    linesBefore = lineAt(text.length) - 1;
  }
  const advice = `If it has another code page, name that with --encoding. Line ${firstLine} is the first to depend on it.`;
  return {
    name: ASSUMED_CODE_PAGE,
    assumption: `The file is not UTF-8, so ${ASSUMED_CODE_PAGE} is assumed. ${advice}`,
  };
}

/** A byte-order mark decides, then the operator, then the content. */
export async function detectEncoding(file: SourceFile, asked?: string): Promise<Encoding> {
  const named = asked === undefined ? undefined : knownEncoding(asked);
  const first = await file.chunks().next();
  if (first.done) throw unreadable(file.name, 'is empty.');
  const start = first.value.toString('hex', 0, 4);
  const match = (table: Record<string, string>): string | undefined =>
    Object.entries(table).find(([bytes]) => start.startsWith(bytes))?.[1];

  const refusal = match(NOT_TEXT);
  if (refusal) throw unreadable(file.name, refusal);
  const name = match(MARKS) ?? named ?? unmarkedUtf16(first.value);
  if (name) return { name };
  return (await isUtf8(file)) ? { name: 'utf-8' } : assumeCodePage(file);
}

export async function* textOf(
  file: SourceFile,
  encoding: string,
  onProgress?: (bytes: number) => void,
): AsyncGenerator<string> {
  const decoder = new TextDecoder(encoding, { fatal: true });
  const decode = (chunk?: Buffer): string => {
    try {
      return decoder.decode(chunk, { stream: chunk !== undefined });
    } catch {
      throw unreadable(file.name, `is not valid ${encoding} throughout: it is cut short, or mixes encodings.`);
    }
  };
  let isFirst = true;
  for await (const chunk of file.chunks(onProgress)) {
    yield isFirst ? decode(chunk).replace(/^\uFEFF+/, '') : decode(chunk);
    isFirst = false;
  }
  decode();
}
