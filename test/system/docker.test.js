// No Docker engine takes part: support/docker/ replays the three files in a scratch folder.
import { once } from 'node:events';
import { chmodSync, existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { createLocalJWKSet, jwtVerify } from 'jose';
import { billingToken } from '../cli/starter.js';
import { freePort, ROOT, useWorkspaces } from '../support/cli.js';
import { parseCompose, startRedisService } from './support/docker/compose.js';
import { createContainer } from './support/docker/container.js';
import { parseDockerfile, parseDockerignore } from './support/docker/dockerfile.js';
import { buildImage, userFor } from './support/docker/image.js';

const createWorkspace = useWorkspaces();
const read = (name) => readFileSync(join(ROOT, name), 'utf8');
const { services, networks, volumes } = parseCompose(read('docker-compose.yml'));

let workspace, image, redis;

beforeAll(async () => {
  workspace = await createWorkspace();
  chmodSync(workspace.folder, 0o755);
  image = await buildImage(join(ROOT, services.issuant.build), workspace.folder);
});
afterAll(() => redis?.kill());

const inImage = (path) => join(image.root, path);

test.each([
  [parseDockerfile, 'FROM node:24-slim\nADD a b'],
  [parseDockerfile, 'FROM node:24-slim\nCOPY --chown=1 a b'],
  [parseDockerfile, 'FROM node:24-slim\nWORKDIR $HOME'],
  [parseDockerignore, '!src/[ab]'],
  [parseCompose, 'services: { issuant: { env_file: .env } }'],
])('the replay refuses what it does not understand (%#)', (parse, text) => {
  expect(() => parse(text)).toThrow('does not understand');
});

test('no secret of a working copy reaches the build', () => {
  const paths = [
    '.env',
    'docker/.env',
    'keys/master.key',
    'data/issuant.db',
    'issuant.yaml',
    '.git',
    'src/cli/main.ts',
  ];
  expect(paths.filter(parseDockerignore(read('.dockerignore')))).toEqual(['src/cli/main.ts']);
});

test('the image has no sources or development tools, and does not run as root', () => {
  const paths = ['src', 'node_modules/typescript', 'node_modules/jest', 'node_modules/koa'];
  expect(paths.filter((path) => existsSync(inImage(`/opt/issuant/${path}`)))).toEqual(['node_modules/koa']);
  expect(image).toMatchObject({ user: '1000:1000', env: { ISSUANT_HOST: '0.0.0.0' }, ports: [4000] });
});

test('compose publishes only the issuer, on loopback, and keeps all state in named volumes', () => {
  expect(services.issuant.ports).toEqual(['127.0.0.1:4000:4000']);
  expect(services.issuant.volumes).toEqual([`issuant-data:${image.workdir}`]);
  expect(services.issuant.networks).toContain('store');
  expect(parseInt(services.issuant.stop_grace_period)).toBeGreaterThan(10);
  expect(services.redis).toMatchObject({ volumes: ['redis-data:/data'], networks: ['store'] });
  expect(services.redis.ports).toBeUndefined();
  expect(networks.store.internal).toBe(true);
  expect(Object.keys(volumes)).toEqual(['issuant-data', 'redis-data']);
});

test('the image alone refuses to start without a configuration', async () => {
  await expect(createContainer(workspace, image, { port: await freePort() }).start()).rejects.toThrow(
    /issuant\.yaml does not exist/,
  );
});

test('compose gives an issuer with no manual step, whose keys and secrets outlive both containers', async () => {
  const redisPlace = { folder: workspace.path('redis-data'), port: await freePort() };
  mkdirSync(redisPlace.folder);
  const port = await freePort();
  const { environment } = services.issuant;
  const ISSUANT_STORE = environment.ISSUANT_STORE.replace('//redis:6379', `//127.0.0.1:${redisPlace.port}`);
  expect(ISSUANT_STORE).toContain('127.0.0.1');
  const service = { ...services.issuant, port, environment: { ...environment, ISSUANT_STORE } };
  const keySet = async ({ url }) => (await fetch(`${url}/.well-known/jwks.json`)).json();

  redis = await startRedisService(services.redis, redisPlace);
  expect(['appendonly', 'appendfsync', 'maxmemory-policy'].map(redis.setting)).toEqual(['yes', 'always', 'noeviction']);
  const container = createContainer(workspace, image, service);
  const first = await container.start();
  expect(await container.healthCheck()).toMatchObject({ code: 0 });
  const secrets = (await container.exec(['cat', '.env'])).stdout;
  expect(secrets).toMatch(/^BILLING_SECRET=\w{32}\nADA_PASSWORD=\w{32}\n$/);
  const { uid, gid, mode } = statSync(inImage('/data/keys/master.key'));
  expect([`${uid}:${gid}`, mode & 0o777]).toEqual([userFor(image.user), 0o600]);
  expect(existsSync(inImage('/data/data'))).toBe(false);
  const token = await billingToken(first.url, inImage('/data'));
  const keys = await keySet(first);

  const discovery = get(`http://127.0.0.1:${port}/.well-known/openid-configuration`, {
    headers: { host: 'issuant:4000' },
  });
  expect(await json((await once(discovery, 'response'))[0])).toMatchObject({
    issuer: first.url,
    jwks_uri: 'http://issuant:4000/.well-known/jwks.json',
  });

  const { code, stdout } = await first.stop('SIGTERM');
  expect(code).toBe(0);
  const log = stdout.trimEnd().split('\n').map(JSON.parse);
  expect(new Set(log.map(({ level }) => level))).toEqual(new Set([30]));
  expect(await container.healthCheck()).toMatchObject({ code: 1 });
  await redis.kill();

  redis = await startRedisService(services.redis, redisPlace);
  const second = await createContainer(workspace, image, service).start();
  const keysNow = await keySet(second);
  expect(keysNow).toEqual(keys);
  await jwtVerify(token, createLocalJWKSet(keysNow), { issuer: second.url });
  expect((await container.exec(['cat', '.env'])).stdout).toBe(secrets);
  await billingToken(second.url, inImage('/data'));
  await second.stop();
});

test('the health check follows the port, path and TLS of the config, and outlasts a bad edit', async () => {
  const port = await freePort();
  const folder = inImage('/data/tls');
  const file = join(folder, 'issuant.yaml');
  const container = createContainer(workspace, image, { environment: { ISSUANT_CONFIG: file } });
  const certify = `openssl req -x509 -newkey rsa:2048 -nodes -subj '/CN=id.example.com' -keyout key.pem -out cert.pem`;
  expect(await container.exec(['sh', '-c', `mkdir tls && cd tls && ${certify}`])).toMatchObject({ code: 0 });
  const listen = { port, tls: { cert: 'cert.pem', key: 'key.pem' } };
  writeFileSync(file, JSON.stringify({ issuer: 'https://id.example.com/auth', listen }));
  expect(await container.healthCheck()).toMatchObject({ code: 1, stderr: expect.stringContaining('ECONNREFUSED') });

  const running = container.exec([...image.entrypoint, ...image.command]);
  let ended;
  void running.then((result) => (ended = result));
  let health;
  do health = await container.healthCheck();
  while (!ended && health.stderr.includes('ECONNREFUSED'));
  expect({ ended, health }).toMatchObject({ ended: undefined, health: { code: 0 } });

  writeFileSync(file, 'issuer: [');
  expect(await container.healthCheck()).toMatchObject({ code: 0 });
});
