import { jest } from '@jest/globals';
import { MINUTE, moveClock } from '../../support/time.js';
import { caller, statuses, times, useIssuers } from '../callers.js';

describe('the growth of the store', () => {
  const { start } = useIssuers();
  const limits = { unfinishedSignInsPerAddress: 3 };

  test('unfinished sign-ins are bounded for each address, and a refusal writes nothing', async () => {
    const open = (visitor) => visitor.begin();
    const issuer = await start({ limits });
    const visitor = caller(issuer, '192.0.2.1');
    expect(statuses(await times(5, () => open(visitor)))).toEqual({ 200: 3, 429: 2 });

    const commit = jest.spyOn(issuer.store, 'commit');
    expect(Number((await open(visitor)).headers.get('retry-after'))).toBeGreaterThan(29 * MINUTE);
    expect(commit).not.toHaveBeenCalled();
    expect((await open(caller(issuer, '192.0.2.2'))).status).toBe(200);
    moveClock(30 * MINUTE);
    expect((await open(visitor)).status).toBe(200);
  });

  test('finished sign-ins and logouts do not count', async () => {
    const visitor = caller(await start({ limits: { ...limits, unfinishedSignIns: 3 } }), '192.0.2.1');
    for (let round = 0; round < 4; round++) {
      expect((await visitor.newBrowser().open('/logout')).status).toBe(200);
      expect((await visitor.signIn('ada')).status).toBe(303);
    }
  });

  test('a large request counts as several', async () => {
    const visitor = caller(await start({ limits }), '192.0.2.1');
    expect((await visitor.begin(undefined, { state: 'x'.repeat(3000) })).status).toBe(200);
    expect((await visitor.begin()).status).toBe(429);
  });

  test('all addresses together are bounded', async () => {
    const issuer = await start({ limits: { unfinishedSignIns: 3 } });
    expect(statuses(await times(4, (index) => caller(issuer, `192.0.2.${index}`).begin()))).toEqual({ 200: 3, 503: 1 });
  });

  test('one address cannot take the second half of the room', async () => {
    const issuer = await start({ limits: { unfinishedSignIns: 22 } });
    expect(statuses(await times(22, () => caller(issuer, '192.0.2.9').begin()))).toEqual({ 200: 20, 429: 2 });
    expect((await caller(issuer, '192.0.2.1').signIn('ada')).status).toBe(303);
  });

  test('a signed-in browser gets a bounded number of codes', async () => {
    const visitor = caller(await start({ limits: { codesPerUser: '3/1m' } }), '192.0.2.1');
    const browser = visitor.newBrowser();
    await visitor.signIn('ada', undefined, browser);
    expect(statuses(await times(3, () => visitor.begin(browser)))).toEqual({ 303: 2, 429: 1 });
    expect((await visitor.signIn('bob')).status).toBe(303);
  });
});
