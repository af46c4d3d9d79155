import { decodeProtectedHeader } from 'jose';
import { discover } from '../../support/flows.js';
import { letChangeSpread } from '../clock.js';
import { DOCS_CLIENT, expectProblem, PASSWORD, SECRET } from '../fixture.js';

export function records(api) {
  const read = async (path) => (await api.call('GET', path)).body;
  const patch = (path, json, headers) =>
    api.call('PATCH', path, { json, headers: { 'content-type': 'application/merge-patch+json', ...headers } });

  describe.each([
    ['users', { id: 'auth0|a/b', username: 'tagged' }],
    ['clients', { id: 'app|a/b', type: 'machine', scopes: ['orders:read'] }],
  ])('one of the %s', (kind, json) => {
    const path = `/${kind}/${encodeURIComponent(json.id)}`;

    test('is found at its Location, with the same ETag', async () => {
      const { headers } = await api.add(kind, { ...json, claims: { kept: 1, gone: 2, deep: { a: 1 } } });
      expect(headers.location).toBe(`${api.issuer.url}/admin/v1${path}`);
      expect((await api.call('GET', path)).headers).toMatchObject({ etag: headers.etag, 'cache-control': 'no-store' });
    });

    test('takes one of two changes with the same ETag', async () => {
      const stale = { 'if-match': (await api.call('GET', path)).headers.etag };
      const answers = await Promise.all(['One', 'Two'].map((name) => patch(path, { name }, stale)));
      expect(answers.map(({ status }) => status).sort()).toEqual([200, 412]);
      expectProblem(await patch(path, { claims: { late: 1 } }, stale), 412, 'stale');
      expectProblem(await api.call('DELETE', path, { headers: stale }), 412, 'stale');
    });

    test('keeps all of several merge patches that come at once', async () => {
      const patches = [{ gone: null }, { deep: { b: 2 } }, { added: [1] }];
      await Promise.all(patches.map((claims) => patch(path, { claims })));
      expect((await read(path)).claims).toEqual({ kept: 1, deep: { a: 1, b: 2 }, added: [1] });
    });

    test('is gone once removed', async () => {
      expect((await api.call('DELETE', path)).status).toBe(204);
      expectProblem(await api.call('GET', path), 404, 'not_found');
    });
  });

  test('a search is paged by cursor, and a page is capped', async () => {
    const names = Array.from({ length: 201 }, (_, at) => `many-${1000 + at}`);
    await Promise.all(names.map((username) => api.add('users', { username })));
    const first = await read('/users?prefix=MANY-&limit=9999');
    const last = await read(`/users?prefix=MANY-&cursor=${first.next}`);
    expect([first.items.length, last.next]).toEqual([200, undefined]);
    expect([...first.items, ...last.items].map(({ username }) => username)).toEqual(names);
  });

  test('a secret is shown once, and the old one works during the overlap only', async () => {
    const job = { id: 'job', type: 'machine', scopes: ['orders:read'], lifetimes: { idToken: '2m' } };
    const rotate = async (json) => (await api.call('POST', '/clients/job/rotate-secret', { json })).body.secret;
    const secrets = [(await api.add('clients', job)).body.secret, await rotate()];
    for (const secret of secrets) expect(await api.machineToken('job', secret)).toBeTruthy();
    secrets.push(await rotate({ overlap: '0s' }));
    letChangeSpread();
    await expect(api.machineToken('job', secrets[1])).rejects.toMatchObject({ status: 401 });

    const patched = await patch('/clients/job', { lifetimes: { accessToken: '5m' } });
    expect(patched.body.lifetimes).toMatchObject({ accessToken: '5m', idToken: '2m' });
    const lists = await Promise.all(['/clients', '/users?limit=200', '/users/op', '/keys', '/audit-events'].map(read));
    const seen = JSON.stringify([patched, lists, api.issuer.logs]);
    for (const hidden of [...secrets, SECRET, PASSWORD, '$argon2', 'Hash"', 'digest', 'stamp"', 'PRIVATE']) {
      expect(seen).not.toContain(hidden);
    }
  });

  test('sessions and grants are listed and ended, and a new password holds', async () => {
    await api.add('users', { id: 'bo', username: 'bo', password: PASSWORD });
    const shop = await discover(api.issuer, 'shop');
    const signIn = (password) => shop.signIn({ username: 'bo', password }, { scope: 'orders:read offline_access' });
    const [{ refresh_token: refreshToken }] = [await signIn(PASSWORD), await signIn(PASSWORD)];
    for (const path of ['/users/bo/sessions', '/users/bo/grants']) {
      const { items } = await read(path);
      expect(items).toHaveLength(2);
      // As from a shell variable that is not set.
      expect((await api.call('DELETE', `${path}/`)).status).toBe(404);
      expect((await api.call('DELETE', `${path}/${items[0].id}`)).status).toBe(204);
      expect((await api.call('DELETE', path)).body).toEqual({ ended: 1 });
    }
    await expect(shop.refresh(refreshToken)).rejects.toMatchObject({ error: 'invalid_grant' });

    const setPassword = (password) => api.call('PUT', '/users/bo/password', { json: { password } });
    expect((await setPassword('short')).body.errors).toMatchObject([{ field: 'password' }]);
    await setPassword('quite another long phrase');
    expect(await signIn('quite another long phrase')).toHaveProperty('access_token');
  });

  test('the audit trail tells who changed a user and who rotated the keys', async () => {
    const token = await api.userToken('ada', 'issuant:admin');
    await api.call('PATCH', '/users/bo', { token, json: { name: 'Bo' } });
    const { body } = await api.call('POST', '/keys/rotate', { token });
    const { kid } = body.items.find(({ state }) => state === 'current');
    expect(decodeProtectedHeader(await api.machineToken('billing')).kid).toBe(kid);
    expectProblem(await api.call('POST', '/keys/rotate'), 409, 'key_too_young');

    const actor = `user:ada client:${DOCS_CLIENT}`;
    expect((await read('/audit-events?limit=3')).items).toMatchObject([
      { event: 'key', change: 'rotated', kid, actor },
      { event: 'change', change: 'user.updated', user: 'bo', fields: ['name'], actor },
      { event: 'sign_in', result: 'ok', user: 'ada' },
    ]);
    expect((await read('/audit-events?user=bo')).items.at(-1)).toMatchObject({ actor: 'client:root' });
    expect((await api.call('POST', '/keys/rotate', { json: { force: true } })).status).toBe(200);
  });
}
