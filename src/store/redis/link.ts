import type { Logger } from 'pino';
import { IssuantError } from '../../config/errors.js';
import { StoreUnavailableError } from '../store.js';
import type { ClientOptions } from './client-options.js';
import { createConnection, inTime, type Connection } from './connection.js';
import { classify, type Failure } from './failures.js';

const CHECK_EVERY_MS = 1000;
const RETRY_EVERY_MS = 200;

export interface LinkOptions {
  client: ClientOptions;
  /** What messages call the server. */
  name: string;
  log?: Logger;
  /** Prepares each new connection, and throws if the server must not be used. */
  admit: (connection: Connection) => Promise<void>;
  /** Throws unless the server takes writes. */
  probe: (connection: Connection) => Promise<unknown>;
}

/** A connection that replaces itself. While there is none, calls fail at once. */
export interface Link {
  call<T>(work: (connection: Connection) => Promise<T>): Promise<T>;
  /** Waits for the calls under way, which their time limit bounds. */
  close(): Promise<void>;
}

export async function openLink({ client, name, log, admit, probe }: LinkOptions): Promise<Link> {
  const calls = new Set<Promise<unknown>>();
  let latest: Connection | undefined;
  let usable: Connection | undefined;
  let outage: StoreUnavailableError | undefined;
  let timer: NodeJS.Timeout | undefined;
  let closed = false;

  const unavailable = ({ reason }: Failure): StoreUnavailableError =>
    new StoreUnavailableError(`Cannot use ${name}: ${reason}.`);

  function fail(connection: Connection, failure: Failure): StoreUnavailableError {
    const error = unavailable(failure);
    if (connection !== usable) return outage ?? error;
    if (failure.scope === 'call' || closed) return error;
    if (!outage) log?.error(error.message);
    outage = error;
    if (failure.scope === 'connection') {
      usable = undefined;
      connection.end();
    }
    return error;
  }

  async function connect(): Promise<Connection> {
    const connection = (latest = createConnection(client));
    try {
      await connection.open();
      await inTime(admit(connection));
      await inTime(connection.synchronize());
    } catch (error) {
      connection.end();
      throw error instanceof IssuantError ? error : unavailable(classify(error));
    }
    connection.redis.once('end', () => fail(connection, { scope: 'connection', reason: 'it closed the connection' }));
    return connection;
  }

  /** Finds a frozen server before a request does, and a recovery without one. */
  async function check(): Promise<void> {
    try {
      usable ??= await connect();
    } catch (error) {
      outage = new StoreUnavailableError(error instanceof IssuantError ? error.message : `Cannot use ${name}.`);
      return;
    }
    const connection = usable;
    try {
      await inTime(connection.synchronize());
      if (!outage) return;
      await inTime(probe(connection));
      outage = undefined;
      log?.info(`The store works again: ${name}.`);
    } catch (error) {
      fail(connection, classify(error));
    }
  }

  function watch(): void {
    if (closed) return;
    timer = setTimeout(() => void check().then(watch), outage ? RETRY_EVERY_MS : CHECK_EVERY_MS);
  }

  const first = (usable = await connect());
  await inTime(probe(first)).catch((error: unknown) => {
    const failure = classify(error);
    // A full Redis can still be read, and backed up.
    if (failure.scope === 'writes') return fail(first, failure);
    usable = undefined;
    first.end();
    throw unavailable(failure);
  });
  watch();

  return {
    async call(work) {
      const connection = usable;
      if (closed || !connection)
        throw new StoreUnavailableError(closed || !outage ? 'The store is closed.' : outage.message);
      // The time limit starts when the command leaves, so that a stall of this process does not pass for an outage.
      const answer = connection.gather().then(() => inTime(work(connection)));
      calls.add(answer);
      try {
        return await answer;
      } catch (error) {
        throw fail(connection, classify(error));
      } finally {
        calls.delete(answer);
      }
    },

    async close() {
      closed = true;
      clearTimeout(timer);
      await Promise.allSettled(calls);
      latest?.end();
    },
  };
}
