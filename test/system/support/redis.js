import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { freePort } from '../../support/cli.js';

const DURABLE = ['appendonly yes', 'appendfsync always', 'save ""'];

async function launch(args) {
  const child = spawn('redis-server', args, { stdio: ['ignore', 'pipe', 'inherit'] });
  const ended = once(child, 'close');
  let output = '';
  const ready = new Promise((resolve) => {
    child.stdout.on('data', (text) => {
      output += text;
      if (/Ready to accept connections|\+monitor master/.test(output)) resolve(true);
    });
  });
  if ((await Promise.race([ready, ended])) !== true) throw new Error(`redis-server did not start:\n${output}`);
  return { child, ended };
}

/**
 * A real redis-server on a free loopback port, which writes each change to its disk. `config` holds further lines for
 * its configuration file. With `sentinel` it is a Sentinel.
 */
export async function startRedis({ config = [], sentinel = false } = {}) {
  const folder = await mkdtemp(join(tmpdir(), 'issuant-redis-'));
  const [file, data] = [join(folder, 'redis.conf'), join(folder, 'data')];
  const port = await freePort();
  const lines = ['bind 127.0.0.1', `port ${port}`, `dir "${data}"`, ...(sentinel ? [] : DURABLE), ...config];
  await writeFile(file, `${lines.join('\n')}\n`);
  let running;

  const server = {
    port,
    url: `redis://127.0.0.1:${port}`,

    /** Kills it, as a crash would, unless another signal is given. */
    async stop(signal = 'SIGKILL') {
      running?.child.kill(signal);
      server.thaw();
      await running?.ended;
      running = undefined;
    },

    /** Starts it on the same port, after stopping it if it runs. With `empty` it has lost its data. */
    async restart({ empty = false } = {}) {
      await server.stop();
      if (empty) await rm(data, { recursive: true });
      await mkdir(data, { recursive: true });
      running = await launch([file, ...(sentinel ? ['--sentinel'] : [])]);
    },

    freeze: () => void running.child.kill('SIGSTOP'),
    thaw: () => void running?.child.kill('SIGCONT'),

    /** One command, as the default user: `command('CONFIG', 'SET', 'maxmemory', 1)`. */
    async command(...words) {
      const client = new Redis({ host: '127.0.0.1', port, protocol: 2, retryStrategy: null, enableReadyCheck: false });
      try {
        return await client.call(...words);
      } finally {
        client.disconnect();
      }
    },

    async remove() {
      await server.stop();
      await rm(folder, { recursive: true, force: true });
    },
  };
  await server.restart();
  return server;
}

/** Call it at the top of a suite. It gives a `startRedis` whose servers are removed when the suite ends. */
export function useRedis() {
  const servers = [];
  afterAll(() => Promise.all(servers.map((server) => server.remove())));
  return async (options) => {
    const server = await startRedis(options);
    servers.push(server);
    return server;
  };
}
