import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { declarations, OFFLINE } from '../protocol/declarations.js';
import { discover } from '../support/flows.js';
import { startTestIssuer } from '../support/issuer.js';
import { outcomesOf, PASSWORD, usersOf } from '../users/site.js';
import { inParallel } from './support/cluster.js';
import { startRedis } from './support/redis.js';

const RIVALS = 20;
const env = { ISSUANT_MASTER_KEY: 'one master key for both of the nodes' };
const nodes = [];
let redis;

beforeAll(async () => {
  redis = await startRedis();
  await inParallel(2, async () => {
    const options = { store: redis.url, env, publicOrigin: 'https://id.example.com' };
    const issuer = await startTestIssuer(declarations(), options);
    nodes.push({ issuer, users: await usersOf(issuer), shop: await discover(issuer, 'shop') });
  });
});
afterAll(async () => {
  await Promise.all(nodes.map(({ issuer }) => issuer.close()));
  await redis?.remove();
});

test('one of many rivals on two nodes gets a name', async () => {
  const spellings = ['Zoë', 'ZOE\u0308', 'zoë'];
  const adding = Array.from({ length: RIVALS }, (_, at) => nodes[at % 2].users.add({ username: spellings[at % 3] }));
  expect(await outcomesOf(adding)).toEqual([...Array(RIVALS - 1).fill('conflict'), 'done']);
  const { items } = await nodes[1].users.list();
  expect(items.map(({ declared }) => declared)).toEqual([true, true, false]);
});

test.each(['disable', 'remove', 'setPassword'])('%s on one node ends a sign-in on the other', async (change) => {
  const [here, there] = nodes;
  const user = { username: change, password: PASSWORD };
  const { id } = await here.users.add(user);
  const authorized = await there.shop.authorize(user, OFFLINE);
  const { refresh_token } = await there.shop.refresh((await here.shop.redeem(authorized)).refresh_token);

  await here.users[change](id, change === 'setPassword' ? 'another flock of herons' : undefined);
  await expect(there.shop.refresh(refresh_token)).rejects.toMatchObject({ error: 'invalid_grant' });
  const { page } = await there.shop.begin({ scope: 'openid', prompt: 'none' }, authorized.browser);
  expect(page.leftTo.searchParams.get('error')).toBe('login_required');
});
