import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pino } from 'pino';
import { parseConfig } from '../../dist/config/parse.js';
import { startServer } from '../../dist/server/start.js';

async function listenOn(port, { keepAlive }) {
  const listener = createServer();
  if (!keepAlive) listener.maxRequestsPerSocket = 1;
  await once(listener.listen(port, '127.0.0.1'), 'listening');
  return listener;
}

/**
 * Starts an issuer in this process, on a free loopback port.
 *
 * `input` is what issuant.yaml would hold, or a function from the issuer's URL to that. Options:
 * - `store`: `memory`, or `sqlite` for a file in `directory` that outlasts `restart()`
 * - `path`: the issuer's path, such as `/auth` or `/`
 * - `publicOrigin`: where a proxy would serve the issuer; `fetch` sends requests for it to the loopback port
 * - `host`: `localhost` for passkeys in Chromium, which refuses them at an IP address
 * - `env`: more environment variables
 */
export async function startTestIssuer(input = {}, options = {}) {
  const { store = 'memory', path = '', host = '127.0.0.1', publicOrigin, env: moreEnv } = options;
  const directory = await mkdtemp(join(tmpdir(), 'issuant-test-'));
  const env = { ISSUANT_MASTER_KEY: randomBytes(32).toString('base64url'), ...moreEnv };
  const logs = [];
  const log = pino({ level: 'trace' }, { write: (line) => logs.push(JSON.parse(line)) });
  // A pooled connection to a server that was stopped would fail the first request after a restart.
  const connections = { keepAlive: store === 'memory' };
  const firstListener = await listenOn(0, connections);
  const { port } = firstListener.address();
  const origin = `http://127.0.0.1:${port}`;
  const url = `${publicOrigin ?? `http://${host}:${port}`}${path}`;
  let server;

  function configOf(declared) {
    const settings = {
      issuer: url,
      listen: { port },
      store: store === 'sqlite' ? 'sqlite:data/issuant.db' : store,
      ...(typeof declared === 'function' ? declared(url) : declared),
    };
    return parseConfig(settings, { directory, env });
  }

  async function start(declared, listener) {
    try {
      server = await startServer({ config: await configOf(declared), env, log, listener });
    } catch (error) {
      listener.close();
      await close();
      throw error;
    }
  }

  async function stop() {
    await server?.close();
    server = undefined;
  }

  async function close() {
    await stop();
    await rm(directory, { recursive: true, force: true });
  }

  await start(input, firstListener);
  return {
    /** The `iss`. */
    url,
    /** Where it really listens. */
    origin,
    directory,
    env,
    /** Every log line so far, parsed. */
    logs,
    get config() {
      return server.config;
    },
    get store() {
      return server.store;
    },
    /** Takes a path below the issuer, or one of its URLs. It follows no redirect, and reaches no other server. */
    fetch(target, init) {
      const address = new URL(String(target).startsWith('/') ? `${url.replace(/\/$/, '')}${target}` : target);
      if (address.origin !== new URL(url).origin) throw new Error(`${address.href} is not a URL of the issuer ${url}`);
      return fetch(`${origin}${address.pathname}${address.search}`, { ...init, redirect: 'manual' });
    },
    /** Takes a new configuration while it runs. */
    reload: async (nextInput) => server.reload(await configOf(nextInput)),
    /** Stops, then starts on the same port and folder, with a new configuration if one is given. */
    async restart(nextInput = input) {
      await stop();
      await start(nextInput, await listenOn(port, connections));
    },
    close,
  };
}
