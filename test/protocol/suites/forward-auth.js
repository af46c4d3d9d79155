import { expect, test } from '@jest/globals';
import * as oidc from 'openid-client';
import { alterToken } from '../../support/flows.js';
import { ORDERS, bob } from '../declarations.js';

export function forwardAuthSuite(parties) {
  const { clients, signIn } = parties;
  const check = (path, token, method) =>
    parties.issuer.fetch(`/check/${path}`, { method, headers: token ? { authorization: `Bearer ${token}` } : {} });
  const adas = async (scope = 'orders:write') => (await signIn('shop', { scope })).access_token;
  const bobs = async () => (await clients.shop.signIn(bob, { scope: 'orders:write' })).access_token;

  test.each(['GET', 'DELETE'])('%s with a token that meets the policy tells who it is for', async (method) => {
    const response = await check('orders?policy=writer', await adas('openid orders:write'), method);
    expect([response.status, Object.fromEntries(response.headers)]).toMatchObject([
      200,
      {
        'x-auth-subject': 'user-1',
        'x-auth-client': 'shop',
        'x-auth-scopes': 'openid orders:write',
        'x-auth-roles': 'admin clerk',
      },
    ]);
  });

  test('an API may be named by its audience, and its own role claim and scope format are read', async () => {
    expect((await check(encodeURIComponent(ORDERS), await adas())).status).toBe(200);
    const { headers } = await check('legacy', (await signIn('suite', { scope: 'legacy:use' })).access_token);
    expect([headers.get('x-auth-roles'), headers.get('x-auth-scopes')]).toEqual(['admin clerk', 'legacy:use']);
  });

  async function revoked() {
    const token = await adas();
    await oidc.tokenRevocation(clients.shop.config, token);
    return token;
  }

  test.each([
    ['no token', 401, 'orders', () => undefined],
    ['a token for another API', 401, 'stock', adas],
    ['an altered token', 401, 'orders', async () => alterToken(await adas(), { sub: 'bob' })],
    ['an ID token', 401, 'orders', async () => (await signIn('shop', { scope: 'openid' })).id_token],
    ['a revoked token', 401, 'orders', revoked],
    ['a missing scope', 403, 'orders?policy=writer', () => adas('orders:read')],
    ['a missing role', 403, 'orders?policy=writer', bobs],
    ['an unknown API', 404, 'order', adas],
    ['an unknown policy', 404, 'orders?policy=writers', adas],
    ['an empty policy', 404, 'orders?policy=', adas],
    ['a misspelt parameter', 400, 'orders?polcy=writer', adas],
    ['two policies', 400, 'orders?policy=writer&policy=writer', adas],
  ])('%s gives %i and no identity', async (_, status, path, getToken) => {
    const { status: given, headers } = await check(path, await getToken());
    expect([given, headers.get('x-auth-subject')]).toEqual([status, null]);
    expect(headers.has('www-authenticate')).toBe(status === 401 || status === 403);
  });
}
