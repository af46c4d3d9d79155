import { jest } from '@jest/globals';
import { StoreUnavailableError } from '../../../dist/store/store.js';
import { expectProblem } from '../fixture.js';

export function requests(api) {
  const post = (body, headers) => ['POST', '/users', { body, headers }];

  test.each([
    ['an unknown path', ['GET', '/nothing', { headers: { accept: 'text/html' } }], 404, 'not_found', 'nothing'],
    ['another method', ['PUT', '/users'], 405, 'method_not_allowed', 'GET, POST'],
    ['a large body', post(`"${'x'.repeat(50_000)}"`), 413, 'invalid_request', 'larger'],
    ['a body of text', post('{}', { 'content-type': 'text/plain' }), 415, 'unsupported_media_type', 'json'],
    ['broken JSON', post('{"password": hunter2}'), 400, 'invalid', 'line 1, column 14'],
    ['UTF-16', post(Buffer.from('\ufeff{}', 'utf16le')), 400, 'invalid', 'UTF-8'],
    ['a repeated key', post('{"username":"a","username":"b"}'), 400, 'invalid', 'repeated'],
    ['deep nesting', post('['.repeat(40_000)), 400, 'invalid', 'nests'],
    ['a prototype key', post('{"claims":{"__proto__":1}}'), 400, 'invalid', '__proto__'],
    ['an unknown field', post('{"username":"a","admin":true}'), 400, 'invalid', 'admin'],
    ['a client that is null', ['POST', '/clients', { body: 'null' }], 400, 'invalid', ''],
    ['a limit that is no number', ['GET', '/users?limit=many'], 400, 'invalid', 'limit'],
    ['an unknown parameter', ['DELETE', '/users/ada/grants?client=shop'], 400, 'invalid', 'client'],
    ['a made-up cursor', ['GET', '/users?cursor=%21'], 400, 'invalid', 'cursor'],
    ['an empty If-Match', ['DELETE', '/users/x', { headers: { 'if-match': '' } }], 400, 'invalid', 'If-Match'],
    ['an id of odd bytes', ['GET', '/users/%00%ff'], 404, 'not_found', 'user'],
    ['a change to a declared user', ['PATCH', '/users/ada', { json: { name: 'A' } }], 409, 'read_only', 'declared'],
    ['a change to a declared client', ['DELETE', '/clients/billing'], 409, 'read_only', 'declared'],
    ['a name that is taken', post('{"username":"ADA"}'), 409, 'conflict', 'username'],
  ])('%s is a problem that names the cause', async (_name, request, status, code, cause) => {
    const answer = await api.call(...request);
    expectProblem(answer, status, code);
    expect(answer.body.detail).toContain(cause);
    expect(answer.text).not.toContain('hunter2');
  });

  test('a byte-order mark is overlooked', async () => {
    expect((await api.call(...post('\ufeff{"username":"marked"}'))).status).toBe(201);
  });

  test.each(['get', 'list'])('a store that fails to %s gives 503', async (operation) => {
    const failing = jest.spyOn(api.issuer.store, operation).mockRejectedValue(new StoreUnavailableError('down'));
    const answer = await api.call('GET', '/users').finally(() => failing.mockRestore());
    expectProblem(answer, 503, 'temporarily_unavailable');
    expect(answer.headers).toHaveProperty('retry-after');
  });

  test('the docs page serves its own files and no others', async () => {
    const page = await api.issuer.fetch('/admin/docs');
    expect(page.headers.get('content-security-policy')).not.toMatch(/unsafe|http/);
    const links = [...(await page.text()).matchAll(/(?:src|href)="\/auth([^"]+)"/g)].map(([, path]) => path);
    expect(links).toHaveLength(5);
    const statusOf = async (path) => (await api.issuer.fetch(path, { method: 'HEAD' })).status;
    for (const path of links) expect(await statusOf(path)).toBe(200);
    for (const name of ['package.json', 'index.html']) expect(await statusOf(`/admin/docs/${name}`)).toBe(404);
  });
}
