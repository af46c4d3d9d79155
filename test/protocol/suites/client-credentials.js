import { expect, test } from '@jest/globals';
import { ClientSecretBasic, ClientSecretPost } from 'openid-client';
import { discover } from '../../support/flows.js';
import { ORDERS, ada, secretOf } from '../declarations.js';

const grant_type = 'client_credentials';
const credentialsOf = (client_id) => ({ client_id, client_secret: secretOf(client_id) });
const billing = { grant_type, ...credentialsOf('billing') };

export function clientCredentialsSuite(parties) {
  test.each([
    ['Basic header', ClientSecretBasic],
    ['body', ClientSecretPost],
  ])('the secret may be in the %s', async (_, authenticate) => {
    const client = await discover(parties.issuer, 'billing', { authenticate });
    expect(await parties.claimsOf(await client.machineToken())).toMatchObject({ sub: 'billing', aud: ORDERS });
  });

  test('the answer is one bearer token, which is not to be cached', async () => {
    const { body, headers } = await parties.postToken({ ...billing, scope: 'orders:read' });
    const access_token = expect.any(String);
    expect(body).toEqual({ access_token, token_type: 'Bearer', expires_in: 600, scope: 'orders:read' });
    expect(headers.get('cache-control')).toContain('no-store');
  });

  test('a wrong secret and an unknown client get the same answer', async () => {
    const wrong = await parties.postToken({ ...billing, client_secret: secretOf('hub') });
    const unknown = await parties.postToken({ ...billing, client_id: 'nobody' });
    expect(wrong).toMatchObject({ status: 401, body: { error: 'invalid_client' } });
    expect([unknown.status, unknown.body]).toEqual([wrong.status, wrong.body]);
  });

  test.each([
    ['no secret', { ...billing, client_secret: undefined }, /^invalid_client$/],
    ['an empty secret', { ...billing, client_secret: '' }, /^invalid_client$/],
    ['a browser app', { grant_type, client_id: 'shop' }, /^(unauthorized_client|invalid_request)$/],
    ['a web app', { grant_type, ...credentialsOf('portal') }, /^(unauthorized_client|invalid_request)$/],
    ['a password grant', { ...billing, grant_type: 'password', ...ada }, /^(unsupported_grant_type|unauthorized_c)/],
    ['a repeated parameter', { ...billing, scope: ['orders:read', 'orders:write'] }, /^invalid_request$/],
  ])('%s gets no token', async (_, parameters, error) => {
    const { body } = await parties.postToken(parameters);
    expect(body.error).toMatch(error);
    expect(body).not.toHaveProperty('access_token');
  });
}
