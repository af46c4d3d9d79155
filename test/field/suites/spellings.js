import { expect, test } from '@jest/globals';
import { ORDERS } from '../../protocol/declarations.js';
import { formOf } from '../../support/flows.js';
import { BILLING, granted, post, refusal } from '../calls.js';

const BOTH = 'orders:read orders:write';
const JAVA_ACCEPT = 'text/html, image/gif, image/jpeg, *; q=.2, */*; q=.2';

export function spellingSuite(parties) {
  const postTo = (path) => post(parties.issuer, formOf(BILLING).toString(), {}, path);

  test.each([
    [{ scope: '  orders:read \t orders:write\n' }, BOTH],
    [{ scope: 'orders:read, orders:write,' }, BOTH],
    [{ scope: '', resource: '', code: '' }, BOTH],
    [{ scope: ['orders:read', 'orders:read', ''], client_id: ['billing', 'billing'] }, 'orders:read'],
    [{ 'scope[]': 'orders:read' }, 'orders:read'],
    [{ tenant: ['a', 'b'] }, BOTH],
    [{ resource: `${ORDERS}/` }, BOTH],
    [{ audience: 'HTTPS://Orders.Example.com:443' }, BOTH],
  ])('%j gets a token for the declared audience', async (parameters, scope) => {
    const answer = await parties.postToken({ ...BILLING, ...parameters });
    expect(answer).toMatchObject(granted(scope));
    expect((await parties.claimsOf(answer.body)).aud).toBe(ORDERS);
  });

  test.each([
    [{ grant_type: ['client_credentials', 'refresh_token'] }, /grant_type.* twice/, 'invalid_request'],
    [{ client_id: ['billing', 'hub'] }, /client_id is repeated/, 'invalid_request'],
    [{ client_secret: ['guess', BILLING.client_secret] }, /client_secret is repeated/, 'invalid_request'],
    [{ scope: 'orders:read,orders:delete' }, /orders:delete/, 'invalid_scope'],
    [{ resource: `${ORDERS}/v2` }, /choices are: orders/, 'invalid_target'],
    [{ resource: `${ORDERS}:8443` }, /choices are: orders/, 'invalid_target'],
    [{ resource: 'https://ledger.example.com/' }, /choices are: orders/, 'invalid_target'],
  ])('%j is refused', async (parameters, cause, error) => {
    expect(await parties.postToken({ ...BILLING, ...parameters })).toMatchObject(refusal(cause, error));
  });

  test.each(['/oauth/token/', '//oauth//token', '/OAuth/Token', '/oauth/token?v=2&grant_type=client_credentials'])(
    '%s is the token endpoint',
    async (path) => expect(await postTo(path)).toMatchObject(granted(BOTH)),
  );

  test.each([
    ['scope', 'orders:read'],
    ['client_secret', BILLING.client_secret],
  ])('%s in the query is refused, and not logged', async (name, value) => {
    const query = formOf({ [name]: value }).toString();
    expect(await postTo(`/OAuth/token/?${query}`)).toMatchObject(refusal(`${name} belongs in the body`));
    expect(JSON.stringify(parties.issuer.logs)).not.toContain(query);
  });

  test.each(['GET', 'HEAD', 'PUT'])('%s at the token endpoint is told to POST', async (method) => {
    const response = await parties.issuer.fetch(`/oauth/token?${formOf(BILLING)}`, { method });
    expect([response.status, response.headers.get('allow')]).toEqual([405, 'POST, OPTIONS']);
  });

  test.each(['/.well-known/openid-configuration/', '//.well-known/jwks.json'])('%s answers HEAD', async (path) => {
    const response = await parties.issuer.fetch(path, { method: 'HEAD' });
    expect([response.status, await response.text()]).toEqual([200, '']);
  });

  test.each([
    ['/oauth/token', 'client_id=billing&client_secret=old', 401],
    ['/oauth/token', '{', 400],
    ['/oauth/token', 'a'.repeat(50_000), 413],
    ['/userinfo', '', 401],
  ])('refusal %# at %s is JSON for a client that prefers HTML', async (path, body, status) => {
    const answer = await post(parties.issuer, body, { accept: JAVA_ACCEPT }, path);
    expect(answer).toMatchObject({ status, body: { error: expect.any(String) } });
  });

  test.each([
    [{ scope: 'openid,orders:read' }, 'openid orders:read'],
    [{ scope: ['orders:read', 'orders:read'], prompt: '', max_age: '', theme: 'dark' }, 'orders:read'],
    [{ scope: 'orders:read', nonce: 'always sent' }, 'orders:read'],
  ])('a sign-in with %j gets "%s"', async (parameters, scope) => {
    const pending = await parties.authorize('shop', parameters);
    delete pending.checks.expectedNonce;
    expect((await parties.clients.shop.redeem(pending)).scope).toBe(scope);
  });

  test('max_age without openid is refused, and not overlooked', async () => {
    const { callback } = await parties.authorize('shop', { scope: 'orders:read', max_age: '60' });
    expect(callback.searchParams.get('error_description')).toMatch(/openid .* max_age/);
  });
}
