// Fills a store through the product's own functions. `parts` is what `servers.issuant` hands to its `fill`.
import { randomUUID } from 'node:crypto';
import { createClients } from '../../dist/directory/clients/clients.js';
import { grantsIn, newGrantId } from '../../dist/directory/grants.js';
import { hashPassword } from '../../dist/directory/passwords.js';
import { createUsers } from '../../dist/directory/users/users.js';
import { openKeyRing } from '../../dist/keys/key-ring.js';
import { createRefreshTokens } from '../../dist/tokens/refresh-tokens.js';
import { grantFor, planSignIn } from '../../dist/tokens/sign-in-plan.js';
import { CLIENT, SCOPE, USER } from '../peers/shared.js';
import { demand } from './checks.js';
import { counted, progress } from './figures.js';

const BATCH = 250;
const GRANT_BATCH = 10_000;

export function* batchesOf(items, size = BATCH) {
  for (let at = 0; at < items.length; at += size) yield items.slice(at, at + size);
}

export const numbered = (prefix, count) => Array.from({ length: count }, (_, at) => `${prefix}${at}`);

export async function addClients(parts, count) {
  const { add } = createClients(parts);
  const addOne = async (id) => ({ id, secret: (await add({ id, type: 'machine', scopes: [SCOPE] })).secret });
  const made = [];
  for (const ids of batchesOf(numbered('stored-', count))) made.push(...(await Promise.all(ids.map(addOne))));
  return made;
}

/** Users with a name, an email and the password of `USER`. It gives their ids. */
export async function addUsers(parts, usernames) {
  const { addMany } = createUsers(parts);
  const common = { name: 'A Benchmark User', passwordHash: await hashPassword(USER.password) };
  const users = usernames.map((username) => ({
    ...common,
    id: randomUUID(),
    username,
    email: `${username}@example.com`,
  }));
  for (const batch of batchesOf(users)) demand(await addMany(batch), 'A username is taken');
  return users.map(({ id }) => id);
}

/** Gives a function that makes the write and the refresh token of one sign-in, so that many can share a commit. */
async function signInMaker(parts) {
  const { config, store, clock } = parts;
  const ring = await openKeyRing({ ...parts, env: {} });
  const keys = ring.current();
  await ring.close();
  const client = config.clients.get(CLIENT.id);
  const plan = planSignIn(config, client, { scopes: ['offline_access', SCOPE], targets: [] });
  const { creation } = grantsIn(store);
  const now = Math.floor(clock() / 1000);
  let grant, revised;
  const grants = { update: (_id, revise) => (revised = revise(grant)) };
  const refreshTokens = createRefreshTokens({ grants, keys, clock });

  return async (id, user) => {
    grant = { ...grantFor(plan, { client, user }, { stamp: user.stamp, createdAt: now, authTime: now }), id };
    const token = await refreshTokens.start(id, client);
    return { token, write: creation(revised.value, revised.expiresAt) };
  };
}

/**
 * Shares `count` sign-ins among the users, and gives `wanted` of their refresh tokens, from all over the store and in
 * no order. It writes in the order of the ids, which spares SQLite a random write in each index.
 */
export async function addSignIns(parts, { count, userIds, wanted }) {
  const users = await Promise.all(userIds.toSorted().map(createUsers(parts).stored));
  const make = await signInMaker(parts);
  const kept = [];
  let done = 0;
  for (const ids of batchesOf(Array.from({ length: count }, newGrantId).sort(), GRANT_BATCH)) {
    const writes = [];
    for (const id of ids) {
      const { token, write } = await make(id, users[Math.floor((done++ * users.length) / count)]);
      if (kept.length < (done * wanted) / count) kept.push({ token, place: Math.random() });
      writes.push(write);
    }
    await parts.store.commit(writes);
    if (done % (20 * GRANT_BATCH) === 0) progress(`  stored ${counted(done)} of ${counted(count)} refresh tokens`);
  }
  return kept.sort((a, b) => a.place - b.place).map(({ token }) => token);
}
