import { generateKeyPairSync } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { loadConfig } from '../../dist/config/load.js';
import { openStore } from '../../dist/store/open.js';
import { ISSUANT } from '../../test/support/cli.js';
import { startRedis } from '../../test/system/support/redis.js';
import { AUDIENCE, CLIENT, LIFETIME, SCOPE, USER } from '../peers/shared.js';
import { addUsers } from './records.js';
import { createResources } from './resources.js';

const key = generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ format: 'jwk' });
const env = { BENCH_KEY: JSON.stringify(key), BENCH_SECRET: CLIENT.secret };
const peerFile = (name) => fileURLToPath(new URL(`../peers/${name}`, import.meta.url));

// The log goes to a file, as under a service manager. The peers write none, but start through the same shell.
const logged = (name, command) => ['sh', '-c', `exec "$@" >>${name}.log`, 'sh', ...command];

export const COMMANDS = {
  issuant: logged('issuant', [...ISSUANT, 'serve']),
  bare: logged('bare', [process.execPath, peerFile('bare.js')]),
  stock: logged('stock', [process.execPath, peerFile('stock.js')]),
};

const GRANTS = ['client_credentials', 'password', 'refresh_token'];

const configuration = (redis, clients) => ({
  ...(redis && { store: redis.url }),
  lifetimes: { accessToken: `${LIFETIME}s` },
  // One user makes all the sign-ins.
  limits: { codesPerUser: '100000/1m' },
  apis: { orders: { audience: AUDIENCE, scopes: [SCOPE] } },
  clients: { [CLIENT.id]: { type: 'machine', secret: CLIENT.secret, scopes: [SCOPE], grants: GRANTS }, ...clients },
});

/** Opens a server's store, and hands `work` what the directory's functions need. */
export async function withStore(config, work) {
  const store = await openStore(config.store, { clock: Date.now });
  try {
    return await work({ config, store, clock: Date.now, audit() {} });
  } finally {
    await store.close();
  }
}

/** Starts servers, each in a folder of its own, and stops them all at `close` or at an interrupt. */
export function createServers() {
  const { keep, workspace, close } = createResources();
  const serve = async (space, command, port) => ({ ...(await space.serve({ command, env, port })), space });

  return {
    serve,
    close,
    peer: async (name) => serve(await workspace(), COMMANDS[name]),

    async openIddict() {
      const space = await workspace();
      const build = ['dotnet', 'build', peerFile('openiddict'), '-c', 'Release', '--disable-build-servers'];
      const places = ['--artifacts-path', space.path('build'), '--output', space.path('app')];
      const built = await space.exec([...build, ...places], { env: { DOTNET_CLI_TELEMETRY_OPTOUT: '1' } });
      if (built.code !== 0) throw new Error(`The OpenIddict host did not build:\n${built.stdout}${built.stderr}`);
      return serve(space, ['dotnet', space.path('app', 'Peer.dll')]);
    },

    /** It has its keys and the stored `USER`. `fill` adds to the store before the start, and its result is `filled`. */
    async issuant(storeKind, fill = () => undefined, moreClients = {}) {
      const redis = storeKind === 'Redis' ? await keep(startRedis) : undefined;
      const space = await workspace({ 'issuant.json': JSON.stringify(configuration(redis, moreClients)) });
      // The first start makes the keys.
      await (await serve(space, COMMANDS.issuant)).stop();
      const config = await loadConfig({ cwd: space.folder, env: {} });
      const filled = await withStore(config, async (parts) => {
        await addUsers(parts, [USER.username]);
        return fill(parts);
      });
      return { ...(await serve(space, COMMANDS.issuant)), config, filled, redis };
    },
  };
}

export async function residentMegabytes({ pid }) {
  return Number(/VmRSS:\s+(\d+)/.exec(await readFile(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;
}
