import { jest } from '@jest/globals';
import { hashPassword } from '../../../dist/directory/passwords.js';
import { StoreUnavailableError } from '../../../dist/store/store.js';
import { MINUTE, moveClock } from '../../support/time.js';
import { caller, SECRET, statuses, times, useIssuers } from '../callers.js';

describe('clients', () => {
  const { start, startTwoNodes } = useIssuers();

  test.each([
    ['a wrong secret', 'billing', 'wrong'],
    ['no secret', 'billing', undefined],
    ['an unknown client', 'nobody', SECRET],
  ])('%s is throttled after ten tries, and the neighbours are not', async (_name, id, secret) => {
    const office = caller(await start({ limits: { failedClientAuthPerAddress: '12/1m' } }), '192.0.2.1');
    expect(statuses(await times(15, () => office.token(id, secret)))).toEqual({ 401: 10, 429: 5 });
    const refused = await office.token(id, SECRET);
    expect(refused).toMatchObject({ status: 429, body: { error: 'too_many_requests' } });
    expect(Number(refused.headers.get('retry-after'))).toBeGreaterThan(50);
    expect((await office.token('reports', SECRET)).status).toBe(200);
    moveClock(MINUTE);
    expect((await office.token('billing', SECRET)).status).toBe(200);
  });

  test('an address that tries many clients is throttled, and no other', async () => {
    const issuer = await start({ limits: { failedClientAuthPerAddress: '3/1m' } });
    const stranger = caller(issuer, '192.0.2.1');
    expect(statuses(await times(4, (index) => stranger.token(`client${index}`, SECRET)))).toEqual({ 401: 3, 429: 1 });
    expect((await stranger.token('billing', SECRET)).status).toBe(429);
    expect((await caller(issuer, '192.0.2.2').token('billing', SECRET)).status).toBe(200);
  });

  test('two nodes share failures and rateLimit', async () => {
    const [one, other] = (await startTwoNodes()).map((node) => caller(node, '192.0.2.1'));
    await times(10, () => one.token('billing', 'wrong'));
    expect((await other.token('billing', 'wrong')).status).toBe(429);
    expect((await other.token('billing', SECRET)).status).toBe(429);
    const answers = await times(6, (index) => (index % 2 ? one : other).token('metered', SECRET));
    expect(statuses(answers)).toEqual({ 200: 3, 429: 3 });
  });

  test.each([
    ['while the address still counts them', '200/1m', 1],
    ['after the count of the address has ended', '200/5s', 6],
  ])('a node that serves the right secret learns of failures elsewhere %s', async (_name, perAddress, seconds) => {
    const nodes = await startTwoNodes({ limits: { failedClientAuthPerAddress: perAddress } });
    const [one, other] = nodes.map((node) => caller(node, '192.0.2.1'));
    for (let second = 0; second < 3; second++) {
      moveClock(1);
      expect((await other.token('billing', SECRET)).status).toBe(200);
    }
    await times(10, () => one.token('billing', 'wrong'));
    moveClock(seconds);
    await other.token('reports', SECRET);
    await other.token('billing', SECRET);
    expect((await other.token('billing', SECRET)).status).toBe(429);
  });

  test("a stranger cannot spend a confidential client's rateLimit, which renews", async () => {
    const issuer = await start();
    await times(6, (index) => caller(issuer, '192.0.2.9').token('metered', index % 2 ? 'wrong' : undefined));
    const owner = caller(issuer, '192.0.2.1');
    expect(statuses(await times(4, () => owner.token('metered', SECRET)))).toEqual({ 200: 3, 429: 1 });
    moveClock(MINUTE);
    expect((await owner.token('metered', SECRET)).status).toBe(200);
  });

  test("a public client's rateLimit counts its token requests", async () => {
    const app = caller(await start(), '192.0.2.1');
    const refresh = () => app.token('shop', undefined, { grant_type: 'refresh_token', refresh_token: 'old' });
    expect(statuses(await times(3, refresh))).toEqual({ 400: 2, 429: 1 });
  });

  test('a hashed secret works in a burst, and guesses at it are throttled', async () => {
    const hashed = { type: 'machine', secretHash: await hashPassword(SECRET), scopes: ['orders:read'] };
    const issuer = await start({ clients: { hashed } });
    const guesses = await times(11, (index) => caller(issuer, '192.0.2.9').token('hashed', `wrong${index}`));
    expect(statuses(guesses)).toEqual({ 401: 10, 429: 1 });
    expect(statuses(await times(20, () => caller(issuer, '192.0.2.1').token('hashed', SECRET)))).toEqual({ 200: 20 });
  });

  test.each([
    ['frozen', () => new Promise(() => {})],
    ['down', () => Promise.reject(new StoreUnavailableError('down'))],
  ])('with the counters %s, tokens are issued without a write and the limits still hold', async (_name, fault) => {
    const issuer = await start();
    const increment = jest.spyOn(issuer.store, 'increment').mockImplementation(fault);
    const office = caller(issuer, '192.0.2.1');
    expect((await office.token('billing', SECRET)).status).toBe(200);
    expect(increment.mock.calls.map(([, by]) => by)).toEqual([0, 0]);
    expect(statuses(await times(4, () => office.token('metered', SECRET)))).toEqual({ 200: 3, 429: 1 });
    expect(statuses(await times(11, () => office.token('billing', 'wrong')))).toEqual({ 401: 10, 429: 1 });
  });
});
