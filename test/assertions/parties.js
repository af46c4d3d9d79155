import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';

export const JWT_BEARER = 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer';
export const now = () => Math.floor(Date.now() / 1000);

export async function newKey(kid, alg = 'ES256') {
  const { privateKey, publicKey } = await generateKeyPair(alg);
  const sign = (claims) =>
    new SignJWT({ exp: now() + 60, jti: randomUUID(), ...claims }).setProtectedHeader({ alg, kid }).sign(privateKey);
  return { privateKey, jwk: { ...(await exportJWK(publicKey)), kid }, sign };
}

/** Publishes discovery and `keys` below any path. Discovery always names the root as the issuer. */
export async function startPlatform(keys) {
  const platform = { keys, requests: [], status: 200 };
  const server = createServer((req, res) => {
    platform.requests.push(req.url);
    const discovery = { issuer: platform.url, jwks_uri: `${platform.url}/keys` };
    res.writeHead(platform.status).end(JSON.stringify(req.url.endsWith('/keys') ? { keys } : discovery));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return Object.assign(platform, { url: `http://127.0.0.1:${server.address().port}`, close: () => server.close() });
}

/** Asks for a token, each time from another address unless `from` names one, so that refusals do not add up. */
export async function present(node, client_assertion, { from, ...more } = {}) {
  const form = { grant_type: 'client_credentials', client_assertion_type: JWT_BEARER, client_assertion, ...more };
  const headers = { 'x-forwarded-for': from ?? `2001:db8:${randomUUID().slice(9, 18).replace('-', ':')}::1` };
  const response = await fetch(`${node.origin}/oauth/token`, {
    method: 'POST',
    headers,
    body: new URLSearchParams(form),
  });
  return { status: response.status, body: await response.json() };
}
