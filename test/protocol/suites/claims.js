import { expect, test } from '@jest/globals';
import { verifyToken } from '../../support/flows.js';
import { ORDERS, bob } from '../declarations.js';
import { errorOf, scopesOf } from '../parties.js';

const ROLES = ['admin', 'clerk'];
const IDENTITY_CLAIMS = ['name', 'preferred_username', 'tenant-id', 'email', 'email_verified', 'roles'];
const identityIn = (claims) => Object.fromEntries(IDENTITY_CLAIMS.map((name) => [name, claims[name]]));

export function claimSuite(parties) {
  const { clients, signIn, claimsOf } = parties;
  const issued = ({ iat }) => ({ iss: parties.issuer.url, aud: ORDERS, iat, exp: iat + 600, jti: expect.any(String) });

  test("a machine's token has the claims of RFC 9068, its roles and its custom claims", async () => {
    const { access_token } = await clients.billing.machineToken({ scope: 'orders:read' });
    const { payload, protectedHeader } = await verifyToken(parties.issuer, access_token, { maxTokenAge: 60 });
    expect(protectedHeader).toEqual({ alg: 'RS256', typ: 'at+jwt', kid: expect.any(String) });
    const own = { sub: 'billing', client_id: 'billing', scope: 'orders:read', roles: ['robot'], region: 'eu' };
    expect(payload).toEqual({ ...issued(payload), ...own });
    expect((await claimsOf(await clients.billing.machineToken())).jti).not.toBe(payload.jti);
  });

  test("a user's token names the user, and leaves out what only the client should know", async () => {
    const claims = await claimsOf(await signIn('shop', { scope: 'openid email orders:read' }));
    expect(claims).toMatchObject({ ...issued(claims), sub: 'user-1', client_id: 'shop', grant_id: expect.any(String) });
    expect(identityIn(claims)).toEqual({ preferred_username: 'ada', roles: ROLES, 'tenant-id': '42' });
    expect(scopesOf(claims)).toEqual(['email', 'openid', 'orders:read']);
    expect([claims.permissions, claims.unique_name]).toEqual([undefined, undefined]);
  });

  test.each([
    ['standard', 'orders:read', 'at+jwt', { scope: 'orders:read', roles: ROLES }],
    ['aspnet', 'stock:read', 'at+jwt', { scope: ['stock:read'], roles: ROLES, unique_name: 'ada' }],
    ['spring', 'mail:send', 'JWT', { scope: 'mail:send', roles: ROLES }],
    ['overridden', 'legacy:use', 'JWT', { scope: ['legacy:use'], groups: ROLES }],
  ])('the %s profile shapes the token', async (_, requested, typ, expected) => {
    const tokens = await signIn('suite', { scope: requested });
    const { payload, protectedHeader } = await verifyToken(parties.issuer, tokens.access_token);
    const { scope, roles, groups, unique_name } = payload;
    expect({ typ: protectedHeader.typ, scope, roles, groups, unique_name }).toEqual({ typ, ...expected });
    expect(tokens.scope).toBe(requested);
  });

  test("with rbac, permissions are all of that API's scopes that the user's roles carry", async () => {
    const claims = await claimsOf(await signIn('suite', { scope: 'ledger:read' }));
    expect([claims.scope, claims.permissions.toSorted()]).toEqual(['ledger:read', ['ledger:close', 'ledger:read']]);
  });

  test('with rbac, a user without roles gets none of the scopes', async () => {
    const tokens = await clients.suite.signIn(bob, { scope: 'openid ledger:read' });
    const claims = await claimsOf(tokens);
    expect([tokens.scope, claims.scope, claims.permissions ?? []]).toEqual(['openid', 'openid', []]);
  });

  test('with rbac, a sign-in that would grant nothing is denied', async () => {
    expect(await errorOf(clients.suite.signIn(bob, { scope: 'ledger:read' }))).toBe('access_denied');
  });

  test('rbac does not limit a machine, which has no permissions', async () => {
    const { scope, permissions } = await claimsOf(await clients.hub.machineToken({ audience: 'ledger' }));
    expect({ scope, permissions }).toEqual({ scope: 'ledger:write' });
  });

  test.each([
    ['openid', {}],
    ['openid profile', { name: 'Ada', preferred_username: 'ada', 'tenant-id': '42' }],
    ['openid email', { email: 'ada@example.com', email_verified: true }],
    ['openid roles orders:read', { roles: ROLES }],
  ])('with "%s" the ID token and userinfo hold %j', async (scope, expected) => {
    const tokens = await signIn('shop', { scope });
    expect(identityIn(tokens.claims())).toEqual(expected);
    expect(await clients.shop.userinfo(tokens.access_token)).toEqual({ sub: 'user-1', ...expected });
  });

  test("a client's own lifetimes hold", async () => {
    const tokens = await clients.monitor.machineToken({ audience: 'mail' });
    const access = await claimsOf(tokens);
    const identity = (await signIn('strict', { scope: 'openid' })).claims();
    expect([tokens.expires_in, access.exp - access.iat, identity.exp - identity.iat]).toEqual([90, 90, 120]);
  });
}
