import { writeSync } from 'node:fs';
import { destination, pino, type DestinationStream, type Logger } from 'pino';

type Entry = { level: number; time: string; msg?: string } & Record<string, unknown>;

const LABELS: Record<number, string> = { 40: 'Warning:', 50: 'Error:', 60: 'Error:' };

/** A pipe takes 4096 bytes in one piece, so that the lines of several workers do not mix. */
const ATOMIC_WRITE = 3800;
const MAX_UNWRITTEN_BYTES = 4 * 1024 * 1024;
/** The ids of an audit event are for searching a stored log. A person at a terminal reads better without them. */
const AUDIT_IDS = new Set(['requestId', 'tokenId', 'grantId']);

// Paths and names come from callers, and must not move the cursor or pose as another line.
const printable = (text: string): string =>
  text.replace(/[\p{Cc}\p{Cf}]/gu, (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`);

function shown(value: unknown): string {
  return typeof value === 'string' && /^[^\s"]+$/.test(value) ? value : JSON.stringify(value);
}

function describe(msg: string | undefined, fields: Record<string, unknown>): (string | undefined)[] {
  const pairs = (more: object): string[] => Object.entries(more).map(([name, value]) => `${name}=${shown(value)}`);
  if (msg === 'audit') {
    const { event, ...more } = fields;
    const told = Object.entries(more).filter(([name]) => !AUDIT_IDS.has(name));
    return [msg, shown(event), ...pairs(Object.fromEntries(told))];
  }
  if (msg !== 'request') return [msg, ...pairs(fields)];
  const { method, path, status, ms, requestId, address, ...more } = fields;
  const request = [...[method, path, status].map(shown), `${shown(ms)}ms`];
  // An error page names its request's id, so failures show who asked and under which id.
  return [...request, ...pairs(Number(status) < 400 ? more : { ...more, address, requestId })];
}

/** One of pino's JSON lines, as one line for a person. */
export function readableLine(json: string): string {
  // Pino writes a level and a time into every line.
  const { level, time, msg, ...fields } = JSON.parse(json) as Entry;
  const parts = [new Date(time).toTimeString().slice(0, 8), LABELS[level], ...describe(msg, fields)];
  return `${printable(parts.filter(Boolean).join(' '))}\n`;
}

/** Stdout may be a file on a full disk. That must not stop the issuer: lines wait, up to a limit, until there is room. */
function tolerantStdout(): DestinationStream {
  const stdout = destination({ dest: 1, sync: true, maxLength: MAX_UNWRITTEN_BYTES });
  let warned = false;
  stdout.on('error', (error: Error) => {
    if (warned) return;
    warned = true;
    try {
      writeSync(2, `The log cannot be written, and lines may be lost: ${error.message}\n`);
    } catch {
      // Stderr is on the same disk.
    }
  });
  // A full buffer takes no more lines, and only a write makes it try again.
  stdout.on('drop', () => stdout.write(''));
  return stdout;
}

/** One write for all the lines of a turn of the event loop. */
function inBatches(stream: DestinationStream): DestinationStream {
  let lines: string[] = [];
  function flush(): void {
    const text = lines.join('');
    lines = [];
    if (text) stream.write(text);
  }
  process.once('exit', flush);
  let size = 0;
  return {
    write(line) {
      if (lines.length > 0 && size + line.length > ATOMIC_WRITE) flush();
      if (lines.length === 0) {
        size = 0;
        setImmediate(flush);
      }
      size += line.length;
      lines.push(line);
    },
  };
}

/** Under load, many lines share a millisecond. */
function isoTimes(): () => string {
  let last = { at: 0, field: '' };
  return () => {
    const at = Date.now();
    if (at !== last.at) last = { at, field: `,"time":"${new Date(at).toISOString()}"` };
    return last.field;
  };
}

/** The server's log, on stdout. */
export function createLog({ level, readable }: { level: string; readable: boolean }): Logger {
  const options = { level, timestamp: isoTimes() };
  if (!readable) return pino(options, inBatches(tolerantStdout()));
  return pino({ ...options, base: null }, { write: (json) => void process.stdout.write(readableLine(json)) });
}
