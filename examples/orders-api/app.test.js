import assert from 'node:assert/strict';
import { once } from 'node:events';
import { after, test } from 'node:test';
import { startIssuer } from 'issuant/testing';
import { createOrdersApi } from './app.js';

const issuer = await startIssuer({ apis: { orders: { scopes: ['orders:read', 'orders:write'] } } });
const api = createOrdersApi({ authority: issuer.url, audience: 'orders' }).listen(0, '127.0.0.1');
await once(api, 'listening');

after(async () => {
  api.close();
  await issuer.close();
});

const reader = { scopes: ['orders:read'] };
const writer = { scopes: ['orders:write'] };
const admin = { ...writer, roles: ['admin'] };

for (const [route, who, token, status] of [
  ['GET /health', 'anyone', undefined, 200],
  ['GET /orders', 'no token', undefined, 401],
  ['GET /orders', 'a reader', reader, 200],
  ['GET /orders', 'a writer', writer, 403],
  ['GET /orders', 'an expired token', { ...reader, expiresIn: '-1h' }, 401],
  ['GET /orders', "another API's token", { ...reader, audience: 'billing' }, 401],
  ['POST /orders', 'a reader', reader, 403],
  ['POST /orders', 'a writer', writer, 201],
  ['DELETE /orders/1', 'a writer', writer, 403],
  ['DELETE /orders/1', 'an admin', admin, 204],
  ['GET /report', 'no token', undefined, 401],
  ['GET /report', 'a reader', reader, 403],
  ['GET /report', 'an admin', admin, 200],
]) {
  test(`${route} answers ${status} to ${who}`, async () => {
    const [method, path] = route.split(' ');
    const headers = token && { authorization: `Bearer ${await issuer.token(token)}` };
    const response = await fetch(`http://127.0.0.1:${api.address().port}${path}`, { method, headers });
    assert.equal(response.status, status, await response.text());
  });
}
