import { Validator } from '@seriousme/openapi-schema-validator';
import { CALLER_RATE } from '../../../dist/admin/access.js';
import { alterToken } from '../../support/flows.js';
import { letChangeSpread } from '../clock.js';
import { expectProblem, PASSWORD } from '../fixture.js';

export function access(api) {
  const openApi = async () => (await api.issuer.fetch('/admin/openapi.json')).json();
  const statusWith = async (token, method = 'GET') => (await api.call(method, '/users/nobody', { token })).status;

  test('the OpenAPI document is valid 3.1, and names the public address', async () => {
    const document = await openApi();
    const validator = new Validator();
    expect(await validator.validate(document)).toEqual({ valid: true });
    expect(validator.version).toBe('3.1');
    expect(document.servers).toEqual([{ url: `${api.issuer.url}/admin/v1` }]);
  });

  test('every route of the document needs a token for this API, and every change the admin scope', async () => {
    const routes = Object.entries((await openApi()).paths).flatMap(([path, item]) =>
      Object.keys(item).map((method) => [method.toUpperCase(), path.replace(/\{\w+\}/g, 'ada')]),
    );
    expect(routes.length).toBeGreaterThanOrEqual(23);
    for (const [method, path] of routes) {
      const anonymous = await api.call(method, path, { token: null });
      expectProblem(anonymous, 401, 'unauthorized');
      expect(anonymous.headers['www-authenticate']).toBe('Bearer');
      expectProblem(await api.call(method, path, { token: api.tokens.billing }), 401, 'invalid_token');
      const reading = await api.call(method, path, { token: api.tokens.reader });
      if (method === 'GET') expect([path, reading.status]).toEqual([path, path === '/clients/ada' ? 404 : 200]);
      else expectProblem(reading, 403, 'insufficient_scope');
    }
  });

  test('a token whose scope was altered is refused', async () => {
    expect(await statusWith(alterToken(api.tokens.reader, { scope: 'issuant:admin' }))).toBe(401);
  });

  test('a token loses its power with the role of its user, and ends with the user', async () => {
    await api.add('users', { id: 'op', username: 'op', password: PASSWORD, roles: ['operator', 'auditor'] });
    const token = await api.userToken('op', 'issuant:admin issuant:read');
    expect(await statusWith(token, 'DELETE')).toBe(404);
    await api.call('PATCH', '/users/op', { json: { roles: ['auditor'] } });
    expect([await statusWith(token, 'DELETE'), await statusWith(token)]).toEqual([403, 404]);
    await api.call('PATCH', '/users/op', { json: { roles: null } });
    expect(await statusWith(token)).toBe(403);
    await api.call('POST', '/users/op/disable');
    expect(await statusWith(token)).toBe(401);
  });

  test('a token loses its power with the scope of its client, and ends with the client', async () => {
    const { body } = await api.add('clients', { id: 'tool', type: 'machine', scopes: ['issuant:admin'] });
    const token = await api.machineToken('tool', body.secret);
    expect(await statusWith(token)).toBe(404);
    await api.call('PATCH', '/clients/tool', { json: { scopes: ['orders:read'] } });
    letChangeSpread();
    expect(await statusWith(token)).toBe(403);
    await api.call('DELETE', '/clients/tool');
    letChangeSpread();
    expect(await statusWith(token)).toBe(401);
  });

  test('the client of the docs page gives nothing to a user without a role', async () => {
    await api.add('users', { username: 'plain', password: PASSWORD });
    await expect(api.userToken('plain', 'issuant:admin')).rejects.toMatchObject({ error: 'access_denied' });
  });

  test('requests on other nodes count towards the limit of a caller, and of no other', async () => {
    const { body } = await api.add('clients', { id: 'eager', type: 'machine', scopes: ['issuant:read'] });
    const token = await api.machineToken('eager', body.secret);
    await api.issuer.store.increment('admin-requests:eager', CALLER_RATE.count - 1, 60_000);
    expect(await statusWith(token)).toBe(404);
    const refused = await api.call('GET', '/users', { token });
    expectProblem(refused, 429, 'too_many_requests');
    expect(Number(refused.headers['retry-after'])).toBeGreaterThan(0);
    expect(await statusWith(api.tokens.reader)).toBe(404);
  });
}
