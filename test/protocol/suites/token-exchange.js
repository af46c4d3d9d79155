import { afterAll, afterEach, beforeAll, expect, jest, test } from '@jest/globals';
import { calculateJwkThumbprint, exportJWK } from 'jose';
import * as oidc from 'openid-client';
import { alterToken, discover, formOf, verifyToken } from '../../support/flows.js';
import { startTestIssuer } from '../../support/issuer.js';
import { MINUTE, moveClock } from '../../support/time.js';
import { LEDGER, OFFLINE, STOCK, ada, bob, declarations, secretOf } from '../declarations.js';
import { errorOf } from '../parties.js';

const GRANT = 'urn:ietf:params:oauth:grant-type:token-exchange';
const ACCESS_TOKEN = 'urn:ietf:params:oauth:token-type:access_token';
const service = (id, exchangeFrom, scopes) => ({
  [id]: { type: 'machine', secret: secretOf(id), grants: ['token_exchange'], exchangeFrom, scopes },
});

export function tokenExchangeSuite() {
  let issuer;
  let adas;
  const clients = {};
  const exchange = (id, subject_token, more, options) => {
    const parameters = formOf({ subject_token, subject_token_type: ACCESS_TOKEN, ...more });
    return oidc.genericGrantRequest(clients[id].config, GRANT, parameters, options);
  };
  const claimsOf = async ({ access_token }) => (await verifyToken(issuer, access_token)).payload;
  const isActive = async (id, { access_token }) =>
    (await oidc.tokenIntrospection(clients[id].config, access_token)).active;

  beforeAll(async () => {
    const declared = declarations();
    Object.assign(
      declared.clients,
      service('orders-service', ['orders'], ['stock:read', 'ledger:read', 'ledger:write']),
      service('stock-service', [STOCK], ['stock:read']),
    );
    issuer = await startTestIssuer(declared);
    for (const id of issuer.config.clients.keys()) clients[id] = await discover(issuer, id);
    adas = await clients.shop.signIn(ada, OFFLINE);
  });
  afterEach(() => jest.restoreAllMocks());
  afterAll(() => issuer?.close());

  test('the result keeps the user, names the client, and does not outlive the subject token', async () => {
    moveClock(4 * MINUTE);
    const result = await exchange('orders-service', adas.access_token, { audience: 'stock' });
    expect(result).toMatchObject({ issued_token_type: ACCESS_TOKEN, scope: 'stock:read' });
    expect(result).not.toHaveProperty('refresh_token');
    const { exp } = await claimsOf(adas);
    const actor = { client_id: 'orders-service', act: { sub: 'orders-service' } };
    expect(await claimsOf(result)).toMatchObject({
      ...actor,
      sub: 'user-1',
      aud: STOCK,
      exp,
      roles: ['admin', 'clerk'],
    });
    expect(issuer.logs).toContainEqual(
      expect.objectContaining({ grant: 'token_exchange', result: 'issued', user: 'user-1' }),
    );
    expect(clients.shop.config.serverMetadata().grant_types_supported).toContain(GRANT);
  });

  test('with rbac it holds only what both may have', async () => {
    const result = await exchange('orders-service', adas.access_token, { resource: LEDGER[0] });
    expect(result.scope).toBe('ledger:read');
    const bobs = await clients.shop.signIn(bob, OFFLINE);
    expect(await errorOf(exchange('orders-service', bobs.access_token, { audience: 'ledger' }))).toBe('invalid_scope');
  });

  test('actors nest, the latest outermost, four deep at most', async () => {
    let token = await exchange('orders-service', adas.access_token, { scope: 'stock:read' });
    token = await exchange('stock-service', token.access_token);
    expect((await claimsOf(token)).act).toEqual({ sub: 'stock-service', act: { sub: 'orders-service' } });
    token = await exchange('stock-service', (await exchange('stock-service', token.access_token)).access_token);
    expect(await errorOf(exchange('stock-service', token.access_token))).toBe('invalid_request');
  });

  test('a DPoP proof binds the result', async () => {
    const keys = await oidc.randomDPoPKeyPair();
    const DPoP = oidc.getDPoPHandle(clients['orders-service'].config, keys);
    const result = await exchange('orders-service', adas.access_token, { audience: 'stock' }, { DPoP });
    const jkt = await calculateJwkThumbprint(await exportJWK(keys.publicKey));
    expect([result.token_type, (await claimsOf(result)).cnf]).toEqual(['dpop', { jkt }]);
  });

  const stock = { audience: 'stock' };
  const usual = () => adas.access_token;
  test.each([
    ['a client without the grant', 'hub', usual, stock, 'unauthorized_client'],
    ['a token for an API that is not under exchangeFrom', 'stock-service', usual, stock, 'invalid_request'],
    ['an altered token', 'orders-service', () => alterToken(usual(), { sub: 'bob' }), stock, 'invalid_request'],
    ['an ID token', 'orders-service', () => adas.id_token, stock, 'invalid_request'],
    ['a refresh token', 'orders-service', () => adas.refresh_token, stock, 'invalid_request'],
    [
      "a machine's token",
      'orders-service',
      async () => (await clients.billing.machineToken()).access_token,
      stock,
      'invalid_request',
    ],
    ['an expired token', 'orders-service', () => (moveClock(10 * MINUTE), usual()), stock, 'invalid_request'],
    ['a scope that the client lacks', 'orders-service', usual, { scope: 'stock:write' }, 'invalid_scope'],
    ['an API that the client lacks', 'orders-service', usual, { audience: 'orders' }, 'invalid_target'],
    ['no choice among its APIs', 'orders-service', usual, {}, 'invalid_target'],
    ['an actor token', 'orders-service', usual, { ...stock, actor_token: 'x' }, 'invalid_request'],
    ['no token type', 'orders-service', usual, { ...stock, subject_token_type: undefined }, 'invalid_request'],
    ['another result type', 'orders-service', usual, { ...stock, requested_token_type: 'urn:x' }, 'invalid_request'],
  ])('%s is refused', async (_, id, getToken, more, error) => {
    expect(await errorOf(exchange(id, await getToken(), more))).toBe(error);
  });

  test('revoking the sign-in ends the result, and further exchanges', async () => {
    const result = await exchange('orders-service', adas.access_token, stock);
    expect(await isActive('orders-service', result)).toBe(true);
    await oidc.tokenRevocation(clients.shop.config, adas.refresh_token);
    expect(await isActive('orders-service', result)).toBe(false);
    expect(await errorOf(exchange('orders-service', adas.access_token, stock))).toBe('invalid_request');
  });
}
