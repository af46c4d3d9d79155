import { generateKeyPairSync } from 'node:crypto';
import { readFile, writeFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { loadConfig } from '../../dist/config/load.js';
import { createClients } from '../../dist/directory/clients/clients.js';
import { openStore } from '../../dist/store/open.js';
import { ISSUANT, createWorkspace } from '../../test/support/cli.js';
import { startRedis } from '../../test/system/support/redis.js';
import { AUDIENCE, CLIENT, SCOPE } from '../peers/shared.js';

export const USER = { username: 'ada', password: 'a password for the benchmark' };
const key = generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ format: 'jwk' });
const env = { BENCH_KEY: JSON.stringify(key), BENCH_SECRET: CLIENT.secret };
const peerFile = (name) => fileURLToPath(new URL(`../peers/${name}`, import.meta.url));

export const COMMANDS = {
  // The log goes to a file, as under a service manager.
  issuant: ['sh', '-c', 'exec "$@" >>issuant.log', 'sh', ...ISSUANT, 'serve'],
  bare: [process.execPath, peerFile('bare.js')],
  stock: [process.execPath, peerFile('stock.js')],
};

/** Starts servers, each in a folder of its own, and stops them all at `close`. */
export function createServers() {
  const opened = [];
  async function keep(opening) {
    opened.unshift(await opening);
    return opened[0];
  }
  const serve = async (space, command) => ({ ...(await space.serve({ command, env })), space });

  return {
    serve,
    peer: async (name) => serve(await keep(createWorkspace()), COMMANDS[name]),

    async openIddict() {
      const space = await keep(createWorkspace());
      const places = ['--artifacts-path', space.path('build'), '--output', space.path('app')];
      const built = await space.exec([
        'dotnet',
        'build',
        peerFile('openiddict'),
        '-c',
        'Release',
        '--disable-build-servers',
        ...places,
      ]);
      if (built.code !== 0) throw new Error(built.stdout);
      return serve(space, ['dotnet', space.path('app', 'Peer.dll')]);
    },

    /** `fill` gets what the directory's functions need, before the server starts. */
    async issuant(storeKind, fill = () => undefined) {
      const redis =
        storeKind === 'Redis' && (await keep(startRedis({ config: ['appendonly yes', 'appendfsync always'] })));
      const space = await keep(createWorkspace());
      const grants = ['client_credentials', 'password', 'refresh_token'];
      const declared = {
        ...(redis && { store: redis.url }),
        limits: { codesPerUser: '100000/1m' },
        apis: { orders: { audience: AUDIENCE, scopes: [SCOPE] } },
        clients: { [CLIENT.id]: { type: 'machine', secret: CLIENT.secret, scopes: [SCOPE], grants } },
        users: { [USER.username]: { password: USER.password } },
      };
      await writeFile(space.path('issuant.json'), JSON.stringify(declared));
      // The first start makes the keys.
      await (await serve(space, COMMANDS.issuant)).stop();
      const config = await loadConfig({ cwd: space.folder, env: {} });
      const store = await openStore(config.store, { clock: Date.now });
      const filled = await fill({ config, store, clock: Date.now, audit() {} });
      await store.close();
      return { ...(await serve(space, COMMANDS.issuant)), filled, redis };
    },

    async close() {
      for (const thing of opened.splice(0)) await thing.remove();
    },
  };
}

export async function addClients(parts, count) {
  const { add } = createClients(parts);
  const made = [];
  while (made.length < count) {
    const ids = Array.from({ length: Math.min(250, count - made.length) }, (_, at) => `stored-${made.length + at}`);
    const adding = ids.map(async (id) => ({
      id,
      secret: (await add({ id, type: 'machine', scopes: [SCOPE] })).secret,
    }));
    made.push(...(await Promise.all(adding)));
  }
  return made;
}

export async function residentMegabytes({ pid }) {
  return Number(/VmRSS:\s+(\d+)/.exec(await readFile(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;
}
