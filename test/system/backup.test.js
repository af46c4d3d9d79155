import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { parseConfig } from '../../dist/config/parse.js';
import { freePort, useWorkspaces } from '../support/cli.js';
import { discover } from '../support/flows.js';
import { useRedis } from './support/redis.js';

const ADA = { username: 'ada', password: 'correct horse battery staple' };
const SETTINGS = {
  apis: { orders: { scopes: ['orders:read'] } },
  clients: { shop: { type: 'spa', redirectUris: ['https://shop.example.com/callback'], scopes: ['orders:read'] } },
  users: { ada: { password: ADA.password } },
};
const SCOPE = { scope: 'openid offline_access orders:read' };

const startRedis = useRedis();
const createWorkspace = useWorkspaces();
const on = (store, env) => ({ env: { ISSUANT_STORE: store, ...env } });
const refusal = (words, code = 1) => ({ code, stdout: '', stderr: expect.stringContaining(words) });
let workspace, redis;

beforeAll(async () => {
  [workspace, redis] = await Promise.all([createWorkspace({ 'issuant.yaml': JSON.stringify(SETTINGS) }), startRedis()]);
});

test('moves from SQLite to Redis and back with the same keys, sessions and refresh tokens', async () => {
  const port = await freePort();
  const url = `http://localhost:${port}`;
  const config = await parseConfig(SETTINGS, { directory: workspace.folder, env: {} });
  const issuer = {
    url,
    config,
    fetch: (target, options) => fetch(new URL(target, url), { redirect: 'manual', ...options }),
  };
  const publishedKeys = async () => (await issuer.fetch('/.well-known/jwks.json')).json();

  let store = 'sqlite:first.db';
  let server = await workspace.serve({ port, ...on(store) });
  const shop = await discover(issuer, 'shop');
  const signIn = await shop.authorize(ADA, SCOPE);
  let tokens = await shop.redeem(signIn);
  const keys = await publishedKeys();

  for (const next of [redis.url, 'sqlite:second.db']) {
    const backup = await workspace.run(['backup', 'move.backup', '--force', '-o', 'json'], on(store));
    const { records } = JSON.parse(backup.stdout);
    expect(readFileSync(workspace.path('move.backup'), 'utf8')).not.toContain(tokens.refresh_token);
    await server.stop();
    const restore = await workspace.run(['restore', 'move.backup', '-o', 'json'], on(next));
    const { restored, expired } = JSON.parse(restore.stdout);
    expect([restored + expired, restore.stderr]).toEqual([records, '']);
    server = await workspace.serve({ port, ...on((store = next)) });

    expect(await publishedKeys()).toEqual(keys);
    tokens = await shop.refresh(tokens.refresh_token);
    expect(tokens.claims().sub).toBe('ada');
    const { page } = await shop.begin({ scope: 'openid', prompt: 'none' }, signIn.browser);
    expect(page.leftTo.searchParams.has('code')).toBe(true);
  }
});

describe('with a backup at hand', () => {
  beforeAll(async () => {
    await (await workspace.serve(on('sqlite:source.db'))).stop();
    await workspace.run(['backup', 'good.backup'], on('sqlite:source.db'));
  });

  test('a damaged file or a wrong master key is refused before a store is made', async () => {
    writeFileSync(workspace.path('short.backup'), readFileSync(workspace.path('good.backup')).subarray(0, -20));
    expect(await workspace.run(['restore', 'short.backup'], on('sqlite:new.db'))).toMatchObject(refusal('cut short'));
    const wrongKey = on('sqlite:new.db', { ISSUANT_MASTER_KEY: 'x'.repeat(32) });
    expect(await workspace.run(['restore', 'good.backup'], wrongKey)).toMatchObject(refusal('does not open'));
    expect(existsSync(workspace.path('new.db'))).toBe(false);
  });

  test('a missing master key is a warning', async () => {
    const elsewhere = await createWorkspace({ 'issuant.yaml': JSON.stringify(SETTINGS) });
    const result = await elsewhere.run(['restore', workspace.path('good.backup')]);
    expect(result).toMatchObject({ code: 0, stderr: expect.stringContaining('no master key') });
  });
});

test('a store that is not there is not backed up', async () => {
  const backUp = (store) => workspace.run(['backup', 'none.backup'], on(store));
  expect(await backUp(`${redis.url}?prefix=typo:`)).toMatchObject(refusal('There is no store'));
  expect(await backUp('memory')).toMatchObject(refusal('memory store', 2));
});
