import { IssuantError } from '../../config/errors.js';

export type SqlValue = string | number | Uint8Array | null;

export interface Statement {
  run(...values: SqlValue[]): { changes: number | bigint };
  get(...values: SqlValue[]): unknown;
  all(...values: SqlValue[]): unknown[];
}

/** The part of SQLite that both drivers offer alike. */
export interface Connection {
  exec(sql: string): void;
  prepare(sql: string): Statement;
  close(): void;
}

/** A connection with no file yet. It never waits for a lock: that is the default of both drivers. */
export async function connect(): Promise<Connection> {
  const builtIn = loadBuiltIn();
  if (builtIn) return new builtIn.DatabaseSync(':memory:');
  return new (await loadLibsql())(':memory:');
}

/** SQLite's primary result code, if the error comes from SQLite. */
export function resultCodeOf(error: unknown): number | undefined {
  if (typeof error !== 'object' || error === null) return undefined;
  const code = 'errcode' in error ? error.errcode : 'rawCode' in error ? error.rawCode : undefined;
  return typeof code === 'number' ? code & 0xff : undefined;
}

function loadBuiltIn(): typeof import('node:sqlite') | undefined {
  // Some versions of Node announce the module as experimental while it loads, which an operator cannot act on.
  const emitWarning: unknown = Reflect.get(process, 'emitWarning');
  process.emitWarning = (): void => undefined;
  try {
    return process.getBuiltinModule('node:sqlite');
  } finally {
    Reflect.set(process, 'emitWarning', emitWarning);
  }
}

async function loadLibsql(): Promise<new (file: string) => Connection> {
  // A name that the compiler does not follow, so that the build works without the optional package.
  const name: string = 'libsql';
  try {
    // The package's default export is its Database class.
    return ((await import(name)) as { default: new (file: string) => Connection }).default;
  } catch (cause) {
    throw new IssuantError(
      'store_driver_missing',
      `Node ${process.versions.node} has no SQLite, and the optional package libsql did not load. ` +
        'Use Node 24, or install again with npm install --include=optional.',
      { cause },
    );
  }
}
