import { jest } from '@jest/globals';
import { StoreUnavailableError } from '../../../dist/store/store.js';
import { MINUTE, moveClock } from '../../support/time.js';
import { caller, PASSWORD, statuses, times, useIssuers } from '../callers.js';

describe('failed sign-ins', () => {
  const { start, startTwoNodes } = useIssuers();

  test('parallel guesses on two nodes get ten tries, by username and email together, and lock only that address', async () => {
    const nodes = await startTwoNodes();
    const names = (index) => (index % 2 ? 'ADA' : 'ada@example.com');
    const answers = await Promise.all(nodes.map((node) => caller(node, '192.0.2.1').guess(12, names)));
    expect(statuses(answers.flat())).toEqual({ 400: 10, 429: 14 });

    const refused = await caller(nodes[1], '192.0.2.1').signIn('ada');
    expect(refused).toMatchObject({ status: 429, html: expect.stringContaining('Try again in 15 minutes') });
    expect(Number(refused.headers.get('retry-after'))).toBeGreaterThan(14 * MINUTE);
    expect((await caller(nodes[0], '192.0.2.1').signIn('bob')).status).toBe(303);
    expect((await caller(nodes[0], '192.0.2.2').signIn('ada')).status).toBe(303);
    const results = nodes
      .flatMap(({ logs }) => logs)
      .filter(({ event, user }) => event === 'sign_in' && user === 'ada');
    expect(statuses(results.map(({ result }) => ({ status: result })))).toEqual({ refused: 10, throttled: 15, ok: 1 });

    moveClock(15 * MINUTE);
    expect((await caller(nodes[1], '192.0.2.1').signIn('ada')).status).toBe(303);
  });

  test('right passwords in parallel all succeed, even when one more failure would throttle', async () => {
    const nodes = await startTwoNodes();
    await caller(nodes[0], '192.0.2.1').guess(9, () => 'ada');
    const answers = await times(12, (index) => caller(nodes[index % 2], '192.0.2.1').signIn('ada'));
    expect(statuses(answers)).toEqual({ 303: 12 });
  });

  test('checks that an outage cut short do not count against the user for long', async () => {
    const issuer = await start();
    const { increment } = issuer.store;
    issuer.store.increment = (name, by, windowMs) =>
      name.endsWith(':attempts') && by < 0
        ? Promise.reject(new StoreUnavailableError('lost'))
        : increment(name, by, windowMs);
    expect(statuses(await times(10, () => caller(issuer, '192.0.2.1').signIn('ada')))).toEqual({ 503: 10 });
    issuer.store.increment = increment;
    moveClock(31);
    expect((await caller(issuer, '192.0.2.1').signIn('ada')).status).toBe(303);
  });

  test("strangers with many addresses lock the account, but not at the user's own address", async () => {
    const issuer = await start();
    await caller(issuer, '192.0.2.1').signIn('ada');
    const answers = await times(6, (index) => caller(issuer, `198.51.100.${index}`).guess(9, () => 'ada'));
    expect(statuses(answers.flat())).toEqual({ 400: 50, 429: 4 });
    expect((await caller(issuer, '192.0.2.2').signIn('ada')).status).toBe(429);
    expect((await caller(issuer, '192.0.2.1').signIn('ada')).status).toBe(303);
  });

  test('an unknown account is throttled alike, and what was typed reaches neither store nor log', async () => {
    const issuer = await start();
    const increment = jest.spyOn(issuer.store, 'increment');
    const answers = await caller(issuer, '192.0.2.1').guess(11, (index) => (index % 2 ? 'Nobody' : 'nobody'));
    expect(statuses(answers)).toEqual({ 400: 10, 429: 1 });
    expect(increment).toHaveBeenCalled();
    expect(JSON.stringify(increment.mock.calls)).not.toMatch(/nobody|192\.0/i);
    expect(JSON.stringify(issuer.logs)).not.toMatch(/nobody/i);
  });

  test('an address that tries many accounts is throttled, and an IPv6 /64 is one address', async () => {
    const issuer = await start({ limits: { failedSignInsPerAddress: '3/1m' } });
    const answers = await times(4, (index) => caller(issuer, `2001:db8::${index}:0:0:1`).signIn(`user${index}`));
    expect(statuses(answers)).toEqual({ 400: 3, 429: 1 });
    expect((await caller(issuer, '2001:db8::9').signIn('ada')).status).toBe(429);
    expect((await caller(issuer, '2001:db8:0:1::9').signIn('ada')).status).toBe(303);
  });

  test('a password of more than 1,024 characters is a wrong one', async () => {
    expect((await caller(await start(), '192.0.2.1').signIn('ada', PASSWORD.padEnd(1025))).status).toBe(400);
  });
});
