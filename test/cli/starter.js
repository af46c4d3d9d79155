import { createRemoteJWKSet, jwtVerify } from 'jose';
import { loadEnvironment } from '../../dist/config/load.js';

/** Checks a token as the `orders` API of the first configuration would. */
export async function expectOrdersToken(url, token) {
  const keys = createRemoteJWKSet(new URL(`${url}/.well-known/jwks.json`));
  const { payload } = await jwtVerify(token, keys, { issuer: url, audience: 'https://orders.example.com' });
  expect(payload).toMatchObject({ client_id: 'billing', scope: 'orders:read' });
}

/** Gets and checks a token for the machine client that `init` wrote into `folder`. */
export async function billingToken(url, folder) {
  const { BILLING_SECRET } = await loadEnvironment({ cwd: folder, env: {} });
  const response = await fetch(`${url}/oauth/token`, {
    method: 'POST',
    headers: { authorization: `Basic ${btoa(`billing:${BILLING_SECRET}`)}` },
    body: new URLSearchParams({ grant_type: 'client_credentials' }),
  });
  const { access_token: token } = await response.json();
  await expectOrdersToken(url, token);
  return token;
}
