import { createHash, createPublicKey, sign, verify } from 'node:crypto';
import { readdirSync, statSync } from 'node:fs';
import { openKeyRing } from '../../dist/keys/key-ring.js';
import { generateRing, RING_ID, RING_KIND, sealRing, unsealRing } from '../../dist/keys/ring-record.js';
import { race, useWorkspace } from '../store/fixtures.js';

const KEY = 'the first master key, long enough to pass';
const OTHER_KEY = 'another master key, long enough to pass';
const workspace = useWorkspace();
let ring;

beforeAll(async () => {
  ring = await generateRing(() => 1234);
});

/** Opens the store and the ring as a start does, and closes the store again. */
async function start(masterKey, location = workspace.location) {
  const store = await workspace.open(location);
  const config = { store: location, keys: { directory: workspace.path('keys') } };
  const env = { ISSUANT_MASTER_KEY: masterKey };
  const keyRing = await openKeyRing({ store, config, env, clock: workspace.clock }).finally(() => store.close());
  return keyRing.current();
}

async function plant(value) {
  const store = await workspace.open();
  await store.commit([{ kind: RING_KIND, id: RING_ID, value }]);
  await store.close();
}

const identityOf = (keys) => [...keys.published.map(({ kid }) => kid), keys.secret('cookies').toString('hex')];

test('processes that start together on nothing agree on their keys, which survive a restart', async () => {
  const answers = await race(3, 'openKeys', { location: workspace.location, directory: workspace.path('keys') });
  expect(answers).toEqual(Array(3).fill(identityOf(await start())));
  expect(readdirSync(workspace.path('keys'))).toEqual(['master.key']);
  expect(statSync(workspace.path('keys', 'master.key')).mode & 0o777).toBe(0o600);
  expect(statSync(workspace.path('keys')).mode & 0o777).toBe(0o700);
});

test('publishes the signing key and the next one, each named by its thumbprint', async () => {
  await plant(sealRing(ring, { text: KEY }));
  const { signing, published } = await start(KEY);
  const data = Buffer.from('token');
  const signature = sign('sha256', data, signing.privateKey);
  const verifies = ({ jwk }) => verify('sha256', data, createPublicKey({ key: jwk, format: 'jwk' }), signature);
  expect(published.map(verifies)).toEqual([true, false]);
  for (const key of published) {
    const { n } = key.jwk;
    const kid = createHash('sha256').update(`{"e":"AQAB","kty":"RSA","n":"${n}"}`).digest('base64url');
    expect(key).toEqual({
      kid,
      publicKey: expect.objectContaining({ type: 'public' }),
      jwk: { kty: 'RSA', use: 'sig', alg: 'RS256', kid, n, e: 'AQAB' },
    });
    expect(key.publicKey.asymmetricKeyDetails.modulusLength).toBe(2048);
  }
  expect(ring).toMatchObject({ current: { createdAt: 1234, signingSince: 1234 }, next: { createdAt: 1234 } });
});

test('a copy of the store holds no private key and no secret', async () => {
  await start(KEY);
  expect(Object.keys(workspace.files())).toEqual([workspace.location.file]);
  const [copy] = Object.values(workspace.files());
  const { value } = await (await workspace.open()).get(RING_KIND, RING_ID);
  const { rootSecret, current, next } = unsealRing(value, { text: KEY });
  const readable = copy + Buffer.from(value, 'base64url').toString('latin1');
  for (const secret of [KEY, rootSecret, current.pem.split('\n')[9], next.pem.split('\n')[9]]) {
    expect(readable).not.toContain(secret);
  }
});

test('secrets differ by purpose, and stay when the ring is sealed with a new master key', async () => {
  await plant(sealRing(ring, { text: KEY }));
  const keys = await start(KEY);
  expect(keys.secret('cookies')).toHaveLength(32);
  expect(keys.secret('cookies')).not.toEqual(keys.secret('csrf'));
  await plant(sealRing(ring, { text: OTHER_KEY }));
  expect(identityOf(await start(OTHER_KEY))).toEqual(identityOf(keys));
});

test.each([
  ['a wrong master key', OTHER_KEY, 'master_key_wrong', () => sealRing(ring, { text: KEY })],
  ['a short master key', 'short', 'master_key_invalid', () => sealRing(ring, { text: KEY })],
  ['a missing master key', undefined, 'master_key_missing', () => sealRing(ring, { text: KEY })],
  ['a ring put in unsealed', KEY, 'master_key_wrong', () => ring],
  ['a ring put in as plain text', KEY, 'master_key_wrong', () => JSON.stringify(ring)],
])('%s stops the start and changes nothing', async (_, masterKey, code, stored) => {
  await plant(stored());
  const before = workspace.files();
  await expect(start(masterKey)).rejects.toMatchObject({
    code,
    message: expect.stringContaining('ISSUANT_MASTER_KEY'),
  });
  expect(workspace.files()).toEqual(before);
  expect(readdirSync(workspace.folder)).toEqual(['data']);
});

test('a memory store gets keys of its own and writes nothing to disk', async () => {
  const keys = await start(undefined, { kind: 'memory' });
  expect(keys.published).toHaveLength(2);
  expect(readdirSync(workspace.folder)).toEqual([]);
});
