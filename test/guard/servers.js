import { once } from 'node:events';
import { createServer } from 'node:http';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';

const servers = [];

export async function serve(handler) {
  const server = createServer(handler);
  servers.push(server);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return `http://127.0.0.1:${server.address().port}`;
}

export function closeServers() {
  for (const server of servers.splice(0)) server.close().closeAllConnections();
}

export async function newKey(kid, alg = 'ES256') {
  const { privateKey, publicKey } = await generateKeyPair(alg);
  return { alg, kid, privateKey, jwk: { ...(await exportJWK(publicKey)), kid } };
}

/** Another vendor's issuer. Tests change its `keys` and `metadata`, or set `fault` to answer in its place. */
export async function mockIssuer() {
  const first = await newKey('first');
  const mock = { keys: [first], metadata: {}, requests: 0 };
  mock.url = await serve((req, res) => {
    mock.requests += 1;
    if (mock.fault) return mock.fault(res);
    const metadata = { issuer: mock.url, jwks_uri: `${mock.url}/keys`, ...mock.metadata };
    res.end(JSON.stringify(req.url === '/keys' ? { keys: mock.keys.map(({ jwk }) => jwk) } : metadata));
  });
  mock.token = (claims, { key = first, ...header } = {}) =>
    new SignJWT({ iss: mock.url, aud: 'orders', sub: 'ada', exp: Date.now() / 1000 + 1e6, ...claims })
      .setProtectedHeader({ alg: key.alg, kid: key.kid, typ: 'at+jwt', ...header })
      .sign(key.privateKey);
  return mock;
}

export const bearer = (token) => ({ headers: token ? { authorization: `Bearer ${token}` } : {} });

export const check = async (guard, token, policy) =>
  guard.check(new Request('http://127.0.0.1/', bearer(await token)), policy);

export const statusOf = async (...given) => (await check(...given)).status ?? 200;
