import { readdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import fc from 'fast-check';
import { decodeProtectedHeader } from 'jose';
import { createGuard } from '../../dist/guard/index.js';
import { openKeyRing } from '../../dist/keys/key-ring.js';
import { freePort, useWorkspaces } from '../support/cli.js';
import { startTestIssuer } from '../support/issuer.js';
import { encoded, explain, now, startOtherIssuer } from './support.js';

const workspace = useWorkspaces();
const DISCOVERY = '/.well-known/openid-configuration';
let other, api;
beforeAll(async () => {
  other = await startOtherIssuer();
  api = { authority: other.url, audience: ['orders'] };
});
afterAll(() => other.close());

describe('input', () => {
  const wrapped = (text) => text.replace(/.{40}/g, '$&\r\n');
  test.each([
    ['a quoted header', (token) => `-H "Authorization: Bearer ${token}"`],
    ['Bearer before quotes', (token) => `bearer '${token}';\n`],
    ['wrapped lines and a byte-order mark', (token) => `\uFEFF${wrapped(token)}`],
    ['UTF-16', (token) => Buffer.from(`\uFEFF${token}\r\n`, 'utf16le')],
    ['a wrapped token response', (token) => wrapped(JSON.stringify({ id_token: 'x', access_token: token }))],
  ])('takes %s', async (_, paste) => {
    const { verdict, error } = await explain(paste(await other.sign()), api);
    expect([verdict, error]).toEqual(['accepted', undefined]);
  });

  test.each([
    ['opaque', 'gho_16C7e42F292c6912E7710c8'],
    ['refresh_token', `${'a'.repeat(22)}.3.${'b'.repeat(43)}`],
    ['jwe', `${encoded({ alg: 'dir', enc: 'A256GCM' })}..aXY.Y3Q.dGFn`],
    ['malformed', `${encoded({ alg: 'RS256' })}.e30`],
    ['malformed', `${encoded({ alg: 'RS256' })}.${btoa(`{"a":${'['.repeat(9000)}${']'.repeat(9000)}}`)}.c2ln`],
  ])('names a token that is %s, and does not echo it', async (kind, token) => {
    const result = await explain(token, api);
    expect(result).toMatchObject({ kind, verdict: 'refused', failures: [kind], claims: null });
    expect(result.stdout + result.error.message).not.toContain(token);
  });

  test.each([
    ['Bearer ', {}, /empty/],
    ['{"error":"invalid_client"}', {}, /error answer/],
    ['a'.repeat(300_000), {}, /256 KiB/],
    ['x', { policy: ['{ role: [a] }'] }, /unknown key "role"/],
    ['x', { policy: ['{ roles: ['] }, /not valid JSON or YAML/],
    ['x', { policy: ['writer'] }, /needs a configuration/],
    ['x', { authority: 'localhost:4000' }, /https URL/],
    ['x', { authority: 'http://issuer.invalid' }, /--allow-http/],
  ])('refuses wrong usage %#', async (input, options, message) => {
    const { error } = await explain(input, options);
    expect(error).toMatchObject({ code: 'invalid_config', message: expect.stringMatching(message) });
  });
});

describe('a token of another issuer', () => {
  test('that is bound to a key is said to need a proof', async () => {
    const result = await explain(`Authorization: DPoP ${await other.sign({ cnf: { jkt: 'x' } })}`, api);
    expect(result.failures).toEqual(['bound_token']);
    expect(result.step('type').message).toMatch(/needs a DPoP proof/);
  });

  test('has every failing step named at once, each with a fix', async () => {
    const claims = { iss: `${other.url}/`, aud: 'shop', exp: now() - 7200, nbf: now() + 7200, at_hash: 'x' };
    const token = await other.sign(claims, { typ: 'JWT' }, { forged: true });
    const result = await explain(token, { ...api, scope: ['write'], role: ['admin'], policy: ['users: [bob]'] });
    expect(result.failures.join(' ')).toBe(
      'id_token issuer_mismatch bad_signature not_yet_valid expired wrong_audience policy_unmet missing_scope missing_role',
    );
    expect(result.checks.filter(({ status, fix }) => status === 'failed' && !fix)).toEqual([]);
    expect(result.step('issuer').message).toMatch(/trailing slash/);
    expect(result.times.map(({ relative }) => relative)).toEqual(['in 2 hours', '2 hours ago']);
  });

  test.each([
    ['unsigned', { alg: 'none' }],
    ['symmetric', { alg: 'HS256' }],
    ['key_unknown', { kid: 'two' }],
  ])('is refused as %s', async (code, header) => {
    expect((await explain(await other.sign({}, header), api)).failures).toEqual([code]);
  });

  test('is checked against --issuer when the authority is an internal URL', async () => {
    const issuer = 'https://login.example.com';
    other.routes[`/inner${DISCOVERY}`] = { issuer, jwks_uri: `${other.url}/keys` };
    const [token, inner] = [await other.sign({ iss: issuer }), { ...api, authority: `${other.url}/inner` }];
    expect((await explain(token, inner)).failures).toContain('discovery_invalid');
    expect((await explain(token, { ...inner, issuer })).verdict).toBe('accepted');
  });

  test('gets the verdict that the guard gives it', async () => {
    const guard = createGuard({ authority: other.url, audience: 'orders' });
    const times = [undefined, null, 'soon', now() - 600, now() + 600];
    const choices = (part, values) =>
      Object.entries(values).flatMap(([name, list]) => list.map((value) => [part, name, value]));
    const changes = [
      ...choices('claims', { exp: times, nbf: times, iat: times, iss: [undefined, `${other.url}/`, [other.url]] }),
      ...choices('claims', { aud: [undefined, 'shop', ['shop', 'orders']], scope: [undefined, ['read'], 'write'] }),
      ...choices('claims', { roles: ['admin', ['clerk']], cnf: [{}], at_hash: ['x'], pad: ['x'.repeat(13_000)] }),
      ...choices('header', { alg: ['none', 'HS256'], typ: [undefined, 'JWT', 'logout+jwt'], kid: [undefined, 'two'] }),
      ...choices('how', { forged: [true] }),
    ];
    const policies = fc.constantFrom({ scopes: ['read'] }, { anyOf: [{ roles: ['admin'] }, { users: ['ada'] }] });
    const seen = new Set();
    const agrees = fc.asyncProperty(fc.subarray(changes, { maxLength: 2 }), policies, async (picked, policy) => {
      const parts = { claims: {}, header: {}, how: {} };
      for (const [part, name, value] of picked) parts[part][name] = value;
      const token = await other.sign(parts.claims, parts.header, parts.how);
      const request = new Request(other.url, { headers: { authorization: `Bearer ${token}` } });
      const { ok, status = 200 } = await guard.check(request, policy);
      const { verdict } = await explain(token, { ...api, policy: [JSON.stringify(policy)] });
      expect(verdict).toBe(ok ? 'accepted' : 'refused');
      seen.add(status);
    });
    const examples = changes.map((change) => [[change], { scopes: ['read'] }]);
    await fc.assert(agrees, { seed: 5, numRuns: examples.length + 40, examples });
    expect([...seen].sort()).toEqual([200, 401, 403]);
  });

  test('is not accepted without an authority or an audience', async () => {
    const token = await other.sign();
    const alone = await explain(token, { audience: ['orders'] });
    expect(alone).toMatchObject({ verdict: 'unchecked', error: { code: 'token_unchecked' } });
    expect(alone.step('signature').message).toBe('The signature is unchecked.');
    expect((await explain(token, { authority: other.url })).verdict).toBe('unchecked');
  });

  test('never causes a request to an address in it', async () => {
    const lure = `${other.url}/lure`;
    const token = await other.sign({ iss: lure }, { jku: lure, x5u: lure, kid: 'two' });
    other.requests.length = 0;
    await explain(token);
    await explain(token, api);
    expect(other.requests).toEqual([DISCOVERY, '/keys']);
  });

  test.each([
    ['redirect', (response) => response.writeHead(302, { location: DISCOVERY }).end(), /answered 302/],
    ['large', (response) => response.end(' '.repeat(1_100_000)), /1 MiB/],
    ['page', (response) => response.end('<html>'), /JSON object/],
  ])('is refused when discovery gives a %s answer', async (path, route, message) => {
    other.routes[`/${path}${DISCOVERY}`] = route;
    const result = await explain(await other.sign(), { ...api, authority: `${other.url}/${path}` });
    expect(result.step('discovery')).toMatchObject({ status: 'failed', message: expect.stringMatching(message) });
  });

  test.each([true, false])('is printed inert (JSON: %s)', async (json) => {
    const active = '\x1b[2J\x9b\u202e\u2028\u{e0041}\r\nFAKE';
    const token = await other.sign({ [active]: active, iss: active }, { kid: active });
    const { stdout, claims } = await explain(token, api, { json });
    expect(stdout).toMatch(/^[\n -~]+$/);
    expect(stdout).not.toMatch(/^FAKE/m);
    expect(stdout).not.toContain(token.split('.')[2]);
    expect(claims?.iss).toBe(json ? active : undefined);
  });

  test('gives exit 0 from the command line only when it is accepted', async () => {
    const { run } = await workspace();
    const token = await other.sign();
    const [good, unchecked] = await Promise.all([
      run(['token', 'explain', 'Bearer', token, '--authority', other.url, '--audience', 'orders']),
      run(['token', 'explain', '--output', 'json'], { input: token }),
    ]);
    expect(good).toMatchObject({ code: 0, stdout: expect.stringContaining('would accept') });
    expect(unchecked.code).toBe(1);
    expect(Object.keys(JSON.parse(unchecked.stdout)).join()).toBe('verdict,kind,header,claims,times,checks');
  });
});

describe('with our own configuration', () => {
  const secret = 'a-secret-that-is-long-enough-for-production';
  const declared = {
    apis: {
      orders: { scopes: ['read'], roleClaim: 'groups', policies: { clerk: { roles: ['clerk'] } } },
      stock: { scopes: ['count'], policies: { counter: { scopes: ['count'] } } },
    },
    clients: { billing: { type: 'machine', secret, scopes: ['read'], roles: ['clerk'] } },
  };
  let issuer, token;
  const post = (path, form) =>
    issuer.fetch(path, {
      method: 'POST',
      body: new URLSearchParams({ client_id: 'billing', client_secret: secret, ...form }),
    });
  const mint = async () =>
    (await (await post('/oauth/token', { grant_type: 'client_credentials' })).json()).access_token;
  const own = (input, options) => explain(input, options, { cwd: issuer.directory, env: issuer.env });

  beforeAll(async () => {
    issuer = await startTestIssuer(declared, { store: 'sqlite' });
    await writeFile(join(issuer.directory, 'issuant.json'), JSON.stringify({ issuer: issuer.url, ...declared }));
    token = await mint();
  });
  afterAll(() => issuer.close());

  test("applies a named policy with its API's audience and role claim", async () => {
    expect((await own(token, { policy: ['clerk'] })).verdict).toBe('accepted');
    expect((await own(token, { policy: ['counter'] })).failures).toEqual(['wrong_audience', 'missing_scope']);
    expect((await own(token, { policy: ['clark'] })).error.message).toMatch(/clerk \(orders\)/);
  });

  test('says that a token was revoked', async () => {
    const revoked = await mint();
    await post('/oauth/revoke', { token: revoked });
    expect((await own(revoked)).failures).toEqual(['revoked']);
  });

  test('makes no store and no key', async () => {
    const { folder } = await workspace({ 'issuant.yaml': `issuer: http://127.0.0.1:${await freePort()}` });
    expect((await explain(token, {}, { cwd: folder })).failures).toContain('discovery_unreachable');
    expect(await readdir(folder)).toEqual(['issuant.yaml']);
  });

  test('reads keys from the store when no server answers, and tells retired from revoked', async () => {
    const { config, store, env } = issuer;
    const down = `http://127.0.0.1:${await freePort()}`;
    const offline = () => explain(token, {}, { cwd: issuer.directory, env: { ...env, ISSUANT_ISSUER: down } });
    const before = await offline();
    expect([before.failures, before.step('signature').status]).toEqual([['issuer_mismatch'], 'ok']);

    let time = Date.now();
    const ring = await openKeyRing({ config, env, store, clock: () => time, audit() {} });
    await ring.rotate();
    time += 2 * 3600 * 1000;
    await ring.refresh();
    expect((await offline()).step('key').code).toBe('key_retired');
    await ring.revoke(decodeProtectedHeader(token).kid);
    await ring.close();
    expect((await offline()).step('key').code).toBe('key_revoked');
  });
});
