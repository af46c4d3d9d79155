import express from 'express';
import { exportJWK } from 'jose';
import Koa from 'koa';
import { createGuard } from '../../dist/guard/index.js';
import { usedProofsInMemory } from '../../dist/guard/used-proofs.js';
import { newHolder, raced } from '../support/dpop.js';
import { mockIssuer, serve } from './servers.js';

describe('DPoP', () => {
  const URL = 'https://api.example.com/orders';
  let mock, holder, thief, token, guard;
  const guardWith = (options) => createGuard({ authority: mock.url, audience: 'orders', ...options });
  const tokenWith = (cnf) => mock.token({ scope: 'read', cnf });
  const good = (more) => holder.headers(URL, token, more);
  async function answerTo(headers, by = guard, policy = undefined) {
    const { response } = await by.check(new Request(`${URL}?page=2`, { headers: await headers }), policy);
    return response ? `${response.status} ${response.headers.get('www-authenticate')}` : 'ok';
  }
  beforeAll(async () => {
    [mock, holder, thief] = await Promise.all([mockIssuer(), newHolder(), newHolder()]);
    token = await tokenWith({ jkt: holder.jkt });
    guard = guardWith();
  });

  test('a proof passes once, also in parallel', async () => {
    const headers = await good();
    const answers = await Promise.all([1, 2, 3].map(() => answerTo(headers)));
    expect(answers.sort()).toEqual([...Array(2).fill(expect.stringContaining('has been used')), 'ok']);
  });

  test.each([
    ['no proof', () => ({ authorization: `DPoP ${token}` }), 'exactly one'],
    ['two proofs', async () => [...Object.entries(await good()), ['dpop', (await good()).dpop]], 'exactly one'],
    ['a huge proof', () => good({ pad: 'x'.repeat(9000) }), '8 KiB'],
    ['another typ', () => good({ header: { typ: 'JWT' } }), 'dpop+jwt'],
    ['a shared secret', () => good({ header: { alg: 'HS256' }, key: new Uint8Array(32) }), 'dpop+jwt'],
    ['a private jwk', async () => good({ header: { jwk: await exportJWK(holder.keys.privateKey) } }), 'public key'],
    ['a forged signature', () => good({ key: thief.keys.privateKey }), 'signed by'],
    ['another key', () => thief.headers(URL, token), 'bound to'],
    ['another method', () => good({ htm: 'POST' }), 'htm'],
    ['another path', () => good({ htu: `${URL}/1` }), 'htu'],
    ['another host', () => good({ htu: 'https://example.org/orders' }), 'htu'],
    ['an old proof', () => good({ iat: Date.now() / 1000 - 61 }), 'iat'],
    ['a future proof', () => good({ iat: Date.now() / 1000 + 90 }), 'iat'],
    ['no iat', () => good({ iat: undefined }), 'iat'],
    ['no jti', () => good({ jti: undefined }), 'jti'],
    ['no ath', () => good({ ath: undefined }), 'ath'],
  ])('%s is refused', async (_, headers, cause) => {
    const answer = await answerTo(headers());
    expect(answer).toMatch(/^401 DPoP error="invalid_dpop_proof", .*algs="RS256 /);
    expect(answer).toContain(cause);
  });

  test('the scheme must fit the token', async () => {
    const asBearer = { ...(await good()), authorization: `Bearer ${token}` };
    expect(await answerTo(asBearer)).toMatch(/^401 Bearer error="invalid_token".*, DPoP algs=/);
    for (const cnf of [undefined, { jkt: holder.jkt, 'x5t#S256': 'x' }]) {
      expect(await answerTo(holder.headers(URL, await tokenWith(cnf)))).toMatch(/^401 DPoP error="invalid_token"/);
    }
    expect(await answerTo(good(), guard, { scopes: ['write'] })).toMatch(/^403 DPoP error="insufficient_scope"/);
  });

  test('requireDpop refuses bearer tokens', async () => {
    const strict = guardWith({ requireDpop: true });
    expect(await answerTo({ authorization: `Bearer ${await tokenWith()}` }, strict)).toMatch(/^401 DPoP algs=/);
    expect(await answerTo(good(), strict)).toBe('ok');
  });

  test('a shared record refuses a replay at another instance, and its failure lets nobody in', async () => {
    const [headers, isFirstUse] = [await good(), usedProofsInMemory(Date.now)];
    expect(await answerTo(headers, guardWith({ isFirstUse }))).toBe('ok');
    expect(await answerTo(headers, guardWith({ isFirstUse }))).toContain('has been used');
    expect(await answerTo(good(), guardWith({ isFirstUse: () => Promise.reject(new Error('down')) }))).toMatch(/^503/);
  });

  test('a full memory forgets only expired proofs', () => {
    let now = 0;
    const isFirstUse = usedProofsInMemory(() => now, 1);
    expect(isFirstUse('a', 60_000)).toBe(true);
    now = 59_000;
    expect(() => isFirstUse('b', 120_000)).toThrow(/in memory/);
    expect(isFirstUse('a', 60_000)).toBe(false);
    now = 70_000;
    expect(isFirstUse('b', 120_000)).toBe(true);
  });

  const reader = { scopes: ['read'] };
  const koaApp = (by) =>
    new Koa({ proxy: true })
      .use(by.koa())
      .use(by.koa(reader))
      .use((ctx) => (ctx.body = 'ok'))
      .callback();
  const expressApp = (by) =>
    express()
      .set('trust proxy', true)
      .use('/orders', by.express(), by.express(reader), (_req, res) => res.end());
  test.each([
    ['Koa', koaApp],
    ['Express', expressApp],
  ])('%s spends a proof once for two policies, and trusts origin but no forwarded header', async (_, appOf) => {
    const direct = `${await serve(appOf(guard))}/orders`;
    const headers = await holder.headers(direct, token);
    expect(await raced(() => fetch(`${direct}?a=1`, { headers }))).toEqual([200, 401, 401, 401]);
    const forwarded = { ...(await good()), 'x-forwarded-proto': 'https', 'x-forwarded-host': 'api.example.com' };
    expect((await fetch(direct, { headers: forwarded })).status).toBe(401);
    const proxied = `${await serve(appOf(guardWith({ origin: 'https://api.example.com/' })))}/orders`;
    expect((await fetch(proxied, { headers: await good() })).status).toBe(200);
    expect((await fetch(proxied, { headers: await holder.headers(proxied, token) })).status).toBe(401);
  });
});
