/// <reference lib="esnext.disposable" preserve="true" />
// The key supply comes first: it starts its work when it is imported.
import { takeFirstKeys } from './key-supply.js';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { pino } from 'pino';
import { IssuantError } from '../config/errors.js';
import type { ConfigInput } from '../config/schema.js';
import type { RunningServer } from '../server/start.js';
import { systemClock as clock } from '../store/clock.js';
import { developmentTokensIn } from '../tokens/development-tokens.js';
import { mintToOrder } from '../tokens/made-to-order.js';
import { testConfig } from './issuer-config.js';
import { orderFrom } from './order.js';
import type { TokenOptions } from './token-options.js';

export type { TokenOptions };

/** What issuant.yaml would hold, without the settings that the test issuer makes itself. */
export type IssuerConfig = Omit<ConfigInput, 'issuer' | 'listen' | 'store' | 'development' | 'workers' | 'metrics'>;

export interface TestIssuer extends AsyncDisposable {
  /** The `iss`, and the authority to give the API under test. */
  readonly url: string;
  /** A signed access token, in the profile of its API. */
  token(this: void, options?: TokenOptions): Promise<string>;
  /** Lets the requests in flight finish, and frees the port. It may be called again. */
  close(this: void): Promise<void>;
}

async function mint({ config, ring, store }: RunningServer, options: TokenOptions): Promise<string> {
  const order = orderFrom(options, clock(), config.lifetimes.accessToken);
  const token = await mintToOrder({ config, keys: ring.current(), clock }, order);
  await ring.keepPublishedUntil(token.kid, order.expiresAt);
  await developmentTokensIn(store).record(token);
  return token.value;
}

async function serve(declared: IssuerConfig): Promise<RunningServer> {
  const firstKeys = takeFirstKeys();
  // Loaded while other threads make the keys.
  const { startServer } = await import('../server/start.js');
  const listener = createServer();
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  try {
    const { port } = listener.address() as AddressInfo; // It listens on TCP, not on a pipe.
    const log = pino({ level: 'silent' }, { write: () => undefined });
    return await startServer({ config: testConfig(declared, port), env: {}, log, clock, listener, firstKeys });
  } catch (error) {
    await once(listener.close(), 'close');
    throw error;
  }
}

/** Starts a real issuer in this process, on a free loopback port, with keys of its own and nothing on disk. */
export async function startIssuer(config: IssuerConfig = {}): Promise<TestIssuer> {
  const server = await serve(config);
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> => (closing ??= server.close());
  return {
    url: server.config.issuer,
    async token(options = {}) {
      if (closing) throw new IssuantError('issuer_closed', 'The issuer is closed. Ask for tokens before close().');
      return mint(server, options);
    },
    close,
    [Symbol.asyncDispose]: close,
  };
}
