import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { LEDGER, ORDERS, STOCK, declarations } from '../declarations.js';
import { errorOf, refusalOf, scopesOf } from '../parties.js';

const OPENID_SCOPES = ['openid', 'profile', 'email', 'roles', 'offline_access'];
const TWO_APIS = { scope: 'openid offline_access orders:read stock:read' };
const isApiScope = (scope) => !OPENID_SCOPES.includes(scope);
const NAMES_BOTH = expect.stringMatching(/orders.*stock|stock.*orders/);

export function audienceSuite(parties) {
  const { clients, authorize, signIn, claimsOf } = parties;

  async function reachOf(tokens) {
    const claims = await claimsOf(tokens);
    expect(scopesOf(tokens).filter(isApiScope)).toEqual(scopesOf(claims).filter(isApiScope));
    return [claims.aud, scopesOf(claims).filter(isApiScope).join(' ')];
  }

  test.each([
    ['billing', {}, ORDERS, 'orders:read orders:write'],
    ['billing', { scope: '' }, ORDERS, 'orders:read orders:write'],
    ['billing', { scope: 'orders:read orders:read' }, ORDERS, 'orders:read'],
    ['hub', { scope: 'stock:write' }, STOCK, 'stock:write'],
    ['hub', { resource: ORDERS }, ORDERS, 'orders:read'],
    ['hub', { resource: 'orders' }, ORDERS, 'orders:read'],
    ['hub', { audience: 'orders', resource: ORDERS }, ORDERS, 'orders:read'],
    ['hub', { audience: STOCK }, STOCK, 'stock:read stock:write'],
    ['hub', { audience: LEDGER[1] }, LEDGER, 'ledger:write'],
    ['monitor', { audience: 'mail', scope: 'status' }, 'mail', 'status'],
  ])('the machine %s asking for %j reaches %j with %s', async (clientId, parameters, ...reach) => {
    expect(await reachOf(await clients[clientId].machineToken(parameters))).toEqual(reach);
  });

  test.each([
    ['billing', { scope: 'orders:delete' }, { error: 'invalid_scope' }],
    ['billing', { scope: 'orders:read orders:delete' }, { error: 'invalid_scope' }],
    ['billing', { scope: 'orders:read unheard-of' }, { error: 'invalid_scope' }],
    ['billing', { scope: 'stock:read' }, { error: 'invalid_scope' }],
    ['billing', { scope: 'issuant:admin' }, { error: 'invalid_scope' }],
    ['billing', { scope: 'openid' }, { error: 'invalid_scope' }],
    ['billing', { audience: STOCK }, { error: 'invalid_target' }],
    ['billing', { audience: 'urn:issuant:admin' }, { error: 'invalid_target' }],
    ['billing', { resource: 'https://other.example.com' }, { error: 'invalid_target' }],
    ['hub', { audience: 'orders', scope: 'stock:read' }, { error: 'invalid_scope' }],
    ['hub', { audience: 'orders', resource: STOCK }, { error: 'invalid_target' }],
    ['hub', { resource: [ORDERS, LEDGER[0]] }, { error: 'invalid_target' }],
    ['hub', {}, { error: 'invalid_target', error_description: NAMES_BOTH }],
    ['hub', { scope: 'orders:read stock:read' }, { error: 'invalid_scope', error_description: NAMES_BOTH }],
    ['monitor', { scope: 'status' }, { error_description: expect.stringMatching(/mail.*legacy|legacy.*mail/) }],
  ])('the machine %s asking for %j is refused', async (clientId, parameters, refusal) => {
    expect(await refusalOf(clients[clientId].machineToken(parameters))).toMatchObject(refusal);
  });

  test.each([
    ['shop', {}, ORDERS, 'orders:read orders:write'],
    ['shop', { scope: 'openid' }, ORDERS, ''],
    ['shop', { scope: 'openid orders:write' }, ORDERS, 'orders:write'],
    ['suite', { scope: 'openid stock:read' }, STOCK, 'stock:read'],
    ['suite', { audience: 'stock' }, STOCK, 'stock:read stock:write'],
    ['suite', { ...TWO_APIS, audience: STOCK }, STOCK, 'stock:read'],
    ['suite', { ...TWO_APIS, resource: ORDERS }, ORDERS, 'orders:read'],
    ['suite', { scope: 'ledger:read ledger:write' }, LEDGER, 'ledger:read'],
  ])('a sign-in to %s asking for %j reaches %j with "%s"', async (clientId, parameters, ...reach) => {
    expect(await reachOf(await signIn(clientId, parameters))).toEqual(reach);
  });

  test.each(['blog', 'suite'])('a sign-in to %s that names no API has the issuer as its audience', async (clientId) => {
    expect(await reachOf(await signIn(clientId, { scope: 'openid' }))).toEqual([parties.issuer.url, '']);
  });

  test('at sign-in, a scope that no API declares is left out and logged', async () => {
    const tokens = await signIn('shop', { scope: 'openid orders:read undeclared' });
    expect(scopesOf(tokens)).toEqual(['openid', 'orders:read']);
    expect(JSON.stringify(parties.issuer.logs)).toContain('undeclared');
  });

  test.each([
    [{ scope: 'openid orders:delete' }, 'invalid_scope'],
    [{ scope: 'openid stock:read' }, 'invalid_scope'],
    [{ scope: 'openid issuant:admin' }, 'invalid_scope'],
    [{ scope: 'openid', audience: STOCK }, 'invalid_target'],
    [{ scope: 'openid', resource: 'https://other.example.com' }, 'invalid_target'],
  ])('a sign-in asking for %j is %s before the user types anything', async (parameters, error) => {
    const { page } = await clients.shop.begin(parameters);
    expect(page.leftTo?.searchParams.get('error')).toBe(error);
  });

  test('a refusal that quotes the request keeps to the characters of RFC 6749 §5.2', async () => {
    const { error_description } = await refusalOf(clients.hub.machineToken({ audience: '"café"\\\n' }));
    expect(error_description).toMatch(/^[ !#-[\]-~]+$/);
  });

  test('a sign-in for two APIs fetches a token for each, and loses nothing by naming neither', async () => {
    const { suite } = clients;
    const ambiguous = { error: 'invalid_target', error_description: NAMES_BOTH };
    const pending = await authorize('suite', TWO_APIS);
    expect(await refusalOf(suite.redeem(pending))).toEqual(ambiguous);
    const first = await suite.redeem(pending, { resource: ORDERS });
    expect(await refusalOf(suite.refresh(first.refresh_token))).toEqual(ambiguous);
    const second = await suite.refresh(first.refresh_token, { audience: 'stock' });
    const third = await suite.refresh(second.refresh_token, { scope: 'orders:read' });
    expect(await Promise.all([first, second, third].map(reachOf))).toEqual([
      [ORDERS, 'orders:read'],
      [STOCK, 'stock:read'],
      [ORDERS, 'orders:read'],
    ]);
  });

  test('a sign-in does not reach an API of the client that it did not cover', async () => {
    const pending = await authorize('suite', { scope: 'offline_access orders:read' });
    expect(await errorOf(clients.suite.redeem(pending, { audience: STOCK }))).toBe('invalid_target');
    const { refresh_token } = await clients.suite.redeem(pending);
    expect(await errorOf(clients.suite.refresh(refresh_token, { audience: STOCK }))).toBe('invalid_target');
  });

  test('whatever it asks for, a client gets no scope or audience that it was not given', async () => {
    const { apis, clients: declared } = declarations();
    const audiencesOf = (name) => [apis[name].audience ?? name].flat();
    const names = Object.keys(apis);
    const target = fc.constantFrom(...names, ...names.flatMap(audiencesOf), 'urn:issuant:admin');
    const allScopes = [...names.flatMap((name) => apis[name].scopes), 'issuant:admin', 'openid'];
    const rarely = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
    const requests = fc.constantFrom('billing', 'hub', 'monitor', 'shop', 'suite').chain((clientId) => {
      const scope = fc.oneof(fc.constantFrom(...declared[clientId].scopes), fc.constantFrom(...allScopes));
      const scopes = fc.array(scope, { minLength: 1, maxLength: 2 }).map((list) => list.join(' '));
      const naming = fc.dictionary(fc.constantFrom('audience', 'resource'), target, { maxKeys: 1 });
      return fc.tuple(fc.constant(clientId), rarely(scopes), naming);
    });
    const outcomes = new Set();

    async function staysWithinItsRights([clientId, scope, naming]) {
      const { type, scopes: allowed } = declared[clientId];
      const parameters = { scope, ...naming };
      const request = type === 'machine' ? clients[clientId].machineToken(parameters) : signIn(clientId, parameters);
      const tokens = await request.catch(({ error }) => expect(error).toMatch(/^invalid_(scope|target)$/));
      outcomes.add(`${type} ${tokens ? 'granted' : 'refused'}`);
      if (!tokens) return;
      const claims = await claimsOf(tokens);
      const api = names.find((name) => audiencesOf(name).join() === [claims.aud].flat().join());
      const given = api ? apis[api].scopes.filter((name) => allowed.includes(name)) : [];
      if (claims.aud !== parties.issuer.url) expect(given).not.toEqual([]);
      expect(scopesOf(claims).filter((name) => isApiScope(name) && !given.includes(name))).toEqual([]);
    }

    await fc.assert(fc.asyncProperty(requests, staysWithinItsRights), { seed: 6749, numRuns: 50 });
    expect([...outcomes].toSorted()).toEqual(['machine granted', 'machine refused', 'spa granted', 'spa refused']);
  });
}
