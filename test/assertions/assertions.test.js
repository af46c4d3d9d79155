import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, jest, test } from '@jest/globals';
import { decodeJwt, SignJWT, UnsecuredJWT } from 'jose';
import * as oidc from 'openid-client';
import { createClients } from '../../dist/directory/clients/clients.js';
import { startTestIssuer } from '../support/issuer.js';
import { MINUTE, moveClock } from '../support/time.js';
import { JWT_BEARER, newKey, now, present, startPlatform } from './parties.js';

const secret = 'a-secret-of-some-length';
const CALLBACK = 'https://app.example.com/callback';
const CLUSTER = 'https://kubernetes.default.svc.cluster.local';
const MAIN = 'repo:acme/shop:ref:refs/heads/main';
const POD = 'system:serviceaccount:shop:worker';
const REFUSED = { status: 401, body: { error: 'invalid_client', error_description: 'client authentication failed' } };
const apis = { orders: { scopes: ['orders:read'] } };
const machine = (settings) => ({ type: 'machine', scopes: ['orders:read'], ...settings });

let issuer, twin, upstream, platform, key, stranger, platformKey;

beforeAll(async () => {
  [key, stranger, platformKey] = await Promise.all([newKey('a'), newKey('a'), newKey('p', 'RS256')]);
  platform = await startPlatform([platformKey.jwk]);
  upstream = await startTestIssuer({ apis, clients: { job: machine({ secret }) } });
  const jwks = { keys: [key.jwk] };
  const runs = (subject, more) =>
    machine({ workloads: [{ issuer: platform.url, audience: 'issuant', subject, ...more }] });
  const settings = {
    apis,
    trustedProxies: ['127.0.0.1'],
    internalUrls: ['http://issuant:4000'],
    clients: {
      signer: machine({ jwks }),
      both: machine({ jwks, secret }),
      plain: machine({ secret }),
      limited: machine({ jwks, rateLimit: '1/1h' }),
      remote: machine({ jwksUri: `${platform.url}/remote/keys` }),
      site: { type: 'web', jwks, redirectUris: [CALLBACK], grants: ['authorization_code', 'device_code'] },
      tool: { type: 'native' },
      ci: runs('repo:acme/shop:*', { claims: { repository_id: 74, ref: ['refs/heads/main', 'refs/heads/next'] } }),
      pod: runs(POD, { issuer: CLUSTER, jwks, claims: { 'kubernetes.io': { namespace: 'shop' } } }),
      left: runs('shared'),
      right: runs('shared'),
      misnamed: runs('misnamed', { issuer: `${platform.url}/other` }),
      federated: runs('job', { issuer: upstream.url, audience: 'orders' }),
    },
  };
  issuer = await startTestIssuer(settings, { store: 'sqlite' });
  const store = `sqlite:${join(issuer.directory, 'data/issuant.db')}`;
  twin = await startTestIssuer({ ...settings, issuer: issuer.url, store }, { env: issuer.env });
});
afterEach(() => jest.restoreAllMocks());
afterAll(async () => {
  for (const party of [twin, issuer, upstream, platform]) await party?.close();
});

const own = (id, more, signer = key) => signer.sign({ iss: id, sub: id, aud: issuer.url, ...more });
const statusOf = async (assertion, more) => (await present(issuer, await assertion, more)).status;
const connect = (id, auth, { url } = issuer) =>
  oidc.discovery(new URL(url), id, undefined, auth, { execute: [oidc.allowInsecureRequests] });
const withKey = (id) => connect(id, oidc.PrivateKeyJwt({ key: key.privateKey, kid: 'a' }));

async function expectRefusal(assertion, client_id, cause) {
  const before = issuer.logs.length;
  expect(await present(issuer, assertion, client_id ? { client_id } : {})).toEqual(REFUSED);
  expect(JSON.stringify(issuer.logs.slice(before))).toContain(cause);
  expect(JSON.stringify(issuer.logs)).not.toContain(assertion);
}

describe('private_key_jwt', () => {
  test('works on every endpoint that authenticates', async () => {
    const [signer, site] = await Promise.all([withKey('signer'), withKey('site')]);
    expect(signer.serverMetadata().token_endpoint_auth_methods_supported).toContain('private_key_jwt');
    const { access_token } = await oidc.clientCredentialsGrant(signer);
    expect(await oidc.tokenIntrospection(signer, access_token)).toMatchObject({ active: true, client_id: 'signer' });
    await oidc.tokenRevocation(signer, access_token);
    expect(await oidc.tokenIntrospection(signer, access_token)).toEqual({ active: false });
    const url = await oidc.buildAuthorizationUrlWithPAR(site, { redirect_uri: CALLBACK, scope: 'openid' });
    expect(url.searchParams.has('request_uri')).toBe(true);
    expect(await oidc.initiateDeviceAuthorization(site, { scope: 'openid' })).toHaveProperty('user_code');
  });

  test('aud may be the token endpoint, also at an internal URL', async () => {
    for (const base of [issuer.url, 'http://issuant:4000']) {
      expect(await statusOf(own('signer', { aud: `${base}/oauth/token` }))).toBe(200);
    }
  });

  test('stands beside a secret, but not in one request', async () => {
    expect(await statusOf(own('both'))).toBe(200);
    expect(await statusOf('', { client_id: 'both', client_secret: secret })).toBe(200);
    expect(await statusOf(own('both'), { client_secret: secret })).toBe(400);
    expect(await statusOf(own('both'), { client_assertion_type: 'other' })).toBe(400);
    expect(await present(issuer, '', { client_id: 'signer', client_secret: 'assertion' })).toEqual(REFUSED);
  });

  const claims = async () => decodeJwt(await own('signer'));
  const shared = async () =>
    new SignJWT(await claims()).setProtectedHeader({ alg: 'HS256' }).sign(Buffer.from(key.jwk.x));
  test.each([
    ['another key', () => own('signer', {}, stranger), 'signature'],
    ['alg none', async () => new UnsecuredJWT(await claims()).encode(), 'alg'],
    ['a shared key', shared, 'asymmetric'],
    ['another iss', () => own('signer', { iss: 'both' }), 'iss and sub'],
    ['another sub', () => own('signer', { sub: 'both' }), 'iss and sub'],
    ['no aud', () => own('signer', { aud: undefined }), 'its aud'],
    ['a second aud', () => own('signer', { aud: [issuer.url, upstream.url] }), 'its aud'],
    ['no jti', () => own('signer', { jti: undefined }), 'no jti'],
    ['no exp', () => own('signer', { exp: undefined }), 'its exp'],
    ['a past exp', () => own('signer', { exp: now() - 31 }), 'expired'],
    ['a distant exp', () => own('signer', { exp: now() + 62 * MINUTE }), 'an hour'],
    ['a future nbf', () => own('signer', { nbf: now() + 2 * MINUTE }), 'its nbf'],
    ['what is no JWT', () => 'just.some.text', 'no JWT'],
  ])('%s is refused', async (_, make, cause) => expectRefusal(await make(), 'signer', cause));

  test.each(['plain', 'tool', 'nobody'])('the client %s, which has no key, is refused alike', (id) =>
    own(id).then((assertion) => expectRefusal(assertion, id, 'invalid_client')),
  );

  test('of parallel uses on two nodes, one succeeds', async () => {
    const assertion = await own('signer');
    const answers = await Promise.all(
      [issuer, twin, issuer, twin, issuer, twin].map((node) => present(node, assertion)),
    );
    expect(answers.map(({ status }) => status).toSorted()).toEqual([200, 401, 401, 401, 401, 401]);
    expect((await present(twin, await own('signer'))).status).toBe(200);
  });

  test('shares the failure throttle and rateLimit', async () => {
    moveClock(0);
    const from = '192.0.2.7';
    for (let tries = 0; tries < 10; tries++) expect(await statusOf(own('both', {}, stranger), { from })).toBe(401);
    expect(await statusOf(own('both'), { from })).toBe(429);
    expect(await statusOf('', { from, client_id: 'both', client_secret: secret })).toBe(429);
    expect([await statusOf(own('limited')), await statusOf(own('limited'))]).toEqual([200, 429]);
  });

  test('jwksUri follows a new key, is not asked for each unknown one, and may be down', async () => {
    const [next, unknown] = await Promise.all([newKey('next'), newKey('unknown')]);
    expect(await statusOf(own('remote', {}, platformKey))).toBe(200);
    platform.keys.push(next.jwk);
    expect(await statusOf(own('remote', {}, next))).toBe(200);
    expect(await statusOf(own('remote', {}, unknown))).toBe(401);
    expect(platform.requests.filter((path) => path === '/remote/keys')).toHaveLength(2);
    moveClock(20 * MINUTE);
    jest.replaceProperty(platform, 'status', 500);
    expect(await statusOf(own('remote', {}, next))).toBe(200);
    expect((await present(twin, await own('remote', {}, next))).status).toBe(503);
  });

  test('a stored client moves from a secret to a key', async () => {
    const clients = createClients({ config: issuer.config, store: issuer.store, clock: () => Date.now(), audit() {} });
    const added = await clients.add(machine({ id: 'stored' }));
    await expect(clients.update('stored', { secret: null })).rejects.toMatchObject({ code: 'invalid' });
    await clients.update('stored', { jwks: { keys: [key.jwk] }, secret: null });
    expect(await statusOf(own('stored'))).toBe(200);
    expect(await statusOf('', { client_id: 'stored', client_secret: added.secret })).toBe(401);
  });
});

describe('workloads', () => {
  const job = (more, signer = platformKey) =>
    signer.sign({ iss: platform.url, aud: 'issuant', sub: MAIN, repository_id: '74', ref: 'refs/heads/main', ...more });
  const pod = (namespace, more) =>
    key.sign({
      iss: CLUSTER,
      aud: ['api', 'issuant'],
      sub: POD,
      jti: undefined,
      'kubernetes.io': { namespace },
      ...more,
    });

  test('a GitHub Actions job needs no client_id, and its subject is logged', async () => {
    const { body } = await present(issuer, await job());
    expect(decodeJwt(body.access_token)).toMatchObject({ sub: 'ci', scope: 'orders:read' });
    expect(issuer.logs).toContainEqual(expect.objectContaining({ workload: { issuer: platform.url, subject: MAIN } }));
  });

  test('a pod presents one token many times', async () => {
    const token = `${await pod('shop')}\n`;
    expect([await statusOf(token), await statusOf(token)]).toEqual([200, 200]);
  });

  test("a second issuer's token passes, and our own does not", async () => {
    const tokenOf = async (...where) => (await oidc.clientCredentialsGrant(await connect(...where))).access_token;
    const client_assertion = await tokenOf('job', oidc.ClientSecretPost(secret), upstream);
    const form = { client_id: 'federated', client_assertion, client_assertion_type: JWT_BEARER };
    const ours = await tokenOf('federated', (_server, _client, body) =>
      Object.entries(form).forEach((pair) => body.set(...pair)),
    );
    await expectRefusal(ours, 'federated', 'no workload');
  });

  test('client_id must choose among clients that match', async () => {
    await expectRefusal(await job({ sub: 'shared' }), undefined, 'exactly one');
    expect(await statusOf(job({ sub: 'shared' }), { client_id: 'right' })).toBe(200);
  });

  test.each([
    ['another repository', () => job({ sub: 'repo:acme/shop2:pull_request' }), 'ci', 'its sub'],
    ['a longer subject', () => pod('shop', { sub: `${POD}2` }), 'pod', 'its sub'],
    ['another audience', () => job({ aud: 'issuant2' }), 'ci', 'its aud'],
    ['another branch', () => job({ ref: 'refs/heads/x' }), 'ci', 'its ref'],
    ['a missing claim', () => job({ repository_id: undefined }), 'ci', 'its repository_id'],
    ['another namespace', () => pod('other'), 'pod', 'its kubernetes.io'],
    ['no exp', () => pod('shop', { exp: undefined }), 'pod', 'its exp'],
    ['a past exp', () => job({ exp: now() - MINUTE }), 'ci', 'expired'],
    ["another platform's key", () => job({}, key), 'ci', 'no key fits'],
  ])('%s is refused', async (_, make, id, cause) => expectRefusal(await make(), id, cause));

  test('an issuer that is not configured is never contacted', async () => {
    await expectRefusal(await job({ iss: `${platform.url}/unlisted` }), 'ci', 'no workload');
    expect(platform.requests.join()).not.toContain('unlisted');
  });

  test('discovery that names another issuer is not believed', async () => {
    expect(await statusOf(job({ iss: `${platform.url}/other`, sub: 'misnamed' }))).toBe(503);
    expect(JSON.stringify(issuer.logs)).toContain('names another issuer');
  });
});
