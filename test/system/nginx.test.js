import { once } from 'node:events';
import { writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { clientCredentialsGrant } from 'openid-client';
import { freePort, useWorkspaces } from '../support/cli.js';
import { newHolder, raced } from '../support/dpop.js';
import { discover } from '../support/flows.js';
import { startTestIssuer } from '../support/issuer.js';

const workspace = useWorkspaces();
const ODD_ROLE = 'night shift, Åsa+1';
const machine = (roles) => ({ type: 'machine', secret: 'a-secret-of-good-length', scopes: ['orders:write'], roles });
const declared = {
  apis: { orders: { scopes: ['orders:write'], policies: { 'writer $1': { roles: ['admin'] } } } },
  clients: { boss: machine(['admin', ODD_ROLE]), clerk: machine([]) },
};

let issuer;
let api;
let call;
let port;

beforeAll(async () => {
  issuer = await startTestIssuer(declared, { path: '/auth' });
  api = createServer((req, res) => res.end(JSON.stringify(req.headers))).listen(0, '127.0.0.1');
  await once(api, 'listening');
  const space = await workspace({ 'issuant.json': JSON.stringify({ ...declared, issuer: issuer.url }) });
  const printed = (await space.run(['connect', 'orders', '--stack', 'nginx'])).stdout.replace(
    '8080',
    api.address().port,
  );
  const [apiLocation, policyLocation] = [...printed.matchAll(/location = (\S+)/g)].map(([, location]) => location);
  port = await freePort();
  const folders = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${name};`);
  const guarded = `location /write { auth_request ${policyLocation}; proxy_pass http://127.0.0.1:${api.address().port}; }`;
  const redirected = `location /old { auth_request ${apiLocation}; try_files /none /orders; }`;
  await writeFile(
    space.path('nginx.conf'),
    `daemon off; master_process off; pid nginx.pid; events {}
     http { access_log off; ${folders.join(' ')} server { listen 127.0.0.1:${port}; ${printed} ${guarded} ${redirected} } }`,
  );
  await space.serve({ command: ['/usr/sbin/nginx', '-p', space.folder, '-e', 'stderr', '-c', 'nginx.conf'], port });

  call = async (path, clientId, { headers, ...init } = {}) => {
    const token = clientId && (await (await discover(issuer, clientId)).machineToken()).access_token;
    const authorization = token ? { authorization: `Bearer ${token}` } : {};
    return fetch(`http://127.0.0.1:${port}${path}`, { ...init, headers: { ...authorization, ...headers } });
  };
});
afterAll(() => Promise.all([issuer?.close(), api?.close().closeAllConnections()]));

test('the printed lines refuse a caller with no token, and say how to authenticate', async () => {
  const response = await call('/orders');
  expect([response.status, response.headers.get('www-authenticate')]).toEqual([401, expect.stringMatching(/^Bearer/)]);
});

test("the API learns who calls, in headers that survive odd text and replace the caller's own", async () => {
  const seen = await (await call('/orders?page=2', 'boss', { method: 'POST', body: 'x'.repeat(5000) })).json();
  expect(seen).toMatchObject({ 'x-auth-subject': 'boss', 'x-auth-scopes': 'orders:write' });
  expect(seen['x-auth-roles'].split(' ').map(decodeURIComponent)).toEqual(['admin', ODD_ROLE]);
  const claimed = { 'x-auth-roles': 'admin', 'x-auth-subject': 'boss' };
  const asClerk = await (await call('/orders', 'clerk', { headers: claimed })).json();
  expect([asClerk['x-auth-subject'], asClerk['x-auth-roles']]).toEqual(['clerk', undefined]);
});

test("a policy's location lets in only who meets it, whatever the caller's query says", async () => {
  expect((await call('/write', 'boss')).status).toBe(200);
  expect((await call('/write?policy=', 'clerk')).status).toBe(403);
});

test('a bound token needs a fresh proof for the very request, whatever headers the caller makes up', async () => {
  const [holder, boss] = await Promise.all([newHolder(), discover(issuer, 'boss')]);
  const { access_token: token } = await clientCredentialsGrant(boss.config, {}, holder.options(boss));
  const proofFor = (path, htm) => holder.headers(`http://127.0.0.1:${port}${path}`, token, { htm });
  const send = (path, method, headers) => call(path, undefined, { method, headers });
  expect((await send('/orders', 'GET', { authorization: `Bearer ${token}` })).status).toBe(401);

  const forged = { 'x-forwarded-method': 'POST', 'x-forwarded-uri': '/orders', 'x-auth-request-id': 'same' };
  const headers = { ...(await proofFor('/orders', 'POST')), ...forged };
  expect((await send('/orders', 'DELETE', headers)).headers.get('www-authenticate')).toMatch(/^DPoP .*htm/);
  expect((await send('/write', 'POST', headers)).headers.get('www-authenticate')).toMatch(/^DPoP .*htu/);
  expect(await raced(() => send('/orders?page=2', 'POST', headers))).toEqual([200, 401, 401, 401]);

  const checkedTwice = await proofFor('/old', 'GET');
  expect(await raced(() => send('/old', 'GET', checkedTwice))).toEqual([200, 401, 401, 401]);
});
