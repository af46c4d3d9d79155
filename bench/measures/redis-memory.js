// Users sign in through the pages. Then each kind of record is deleted in turn, and what Redis gives back is its size.
import { discover } from '../../test/support/flows.js';
import { SCOPE, USER } from '../peers/shared.js';
import { demand } from '../support/checks.js';
import { counted, progress } from '../support/figures.js';
import { addUsers, batchesOf, numbered } from '../support/records.js';
import { withStore } from '../support/servers.js';

const APP = { type: 'web', secret: USER.password, redirectUris: ['https://app.example.com/callback'], scopes: [SCOPE] };
const USERS_A_SECOND = 250;

/** The kinds of record in each row. The first has one record for each user. */
const PARTS = {
  'A sign-in with a refresh token': ['grant'],
  'A browser session': ['session'],
  'An address that the user has signed in from': ['familiar-address'],
  'A stored user': ['user', 'login', 'subject'],
};
/** These go first, with the counters, or they would expire during the readings. */
const SHORT_LIVED = ['code'];

async function signInAll({ url, config }, usernames) {
  const app = await discover(
    { url, config, fetch: (target, init) => fetch(target, { ...init, redirect: 'manual' }) },
    'app',
  );
  async function signIn(username) {
    const { refresh_token } = await app.signIn({ ...USER, username }, { scope: `openid offline_access ${SCOPE}` });
    demand(refresh_token, 'A sign-in gave no refresh token');
  }
  for (const batch of batchesOf(usernames, 8)) await Promise.all(batch.map(signIn));
}

/** `used_memory`, less the buffers and statistics that come and go. */
async function usedMemory(redis) {
  await redis.command('CONFIG', 'RESETSTAT');
  await redis.command('SLOWLOG', 'RESET');
  const info = await redis.command('INFO', 'memory');
  const field = (name) => Number(new RegExp(`^${name}:(\\d+)`, 'm').exec(info)[1]);
  return field('used_memory') - field('mem_aof_buffer');
}

/** Gives how many records of the first kind there were. */
function deleteAll(config, kinds) {
  return withStore(config, async ({ store }) => {
    const found = new Map();
    for await (const { kind, id } of store.dump()) if (kinds.includes(kind)) found.set(`${kind} ${id}`, { kind, id });
    const deletions = [...found.values()];
    for (const batch of batchesOf(deletions)) await store.commit(batch);
    return deletions.filter(({ kind }) => kind === kinds[0]).length;
  });
}

export async function redisMemory(servers, { seconds }) {
  const usernames = numbered('user.', USERS_A_SECOND * seconds);
  const server = await servers.issuant('Redis', (parts) => addUsers(parts, usernames), { app: APP });
  const { config, redis } = server;
  progress(`  signing in ${counted(usernames.length)} users`);
  await signInAll(server, usernames);
  await server.stop();
  await deleteAll(config, SHORT_LIVED);
  const counters = await redis.command('KEYS', '*counter/*');
  if (counters.length > 0) await redis.command('DEL', ...counters);

  const sizes = [];
  for (const [name, kinds] of Object.entries(PARTS)) {
    const before = await usedMemory(redis);
    const count = await deleteAll(config, kinds);
    demand(count >= usernames.length, `Only ${count} records of the kind ${kinds[0]} were stored`);
    sizes.unshift([name, (before - (await usedMemory(redis))) / count]);
  }
  sizes.push(['A user with one of each', sizes.reduce((sum, [, bytes]) => sum + bytes, 0)]);
  return {
    head: ['Redis memory', 'Bytes', 'MB for 100,000'],
    rows: sizes.map(([name, bytes]) => [name, bytes, (bytes * 100_000) / 2 ** 20]),
  };
}
