import { expect, test } from '@jest/globals';
import { MINUTE, moveClock } from '../../support/time.js';
import { OFFLINE } from '../declarations.js';

const eightTimes = (request) => Array.from({ length: 8 }, request);

export function raceSuite({ clients, authorize, signIn }) {
  const next = async (token, clientId = 'shop') => (await clients[clientId].refresh(token)).refresh_token;

  async function expectOneWinner(request) {
    const results = await Promise.allSettled(eightTimes(request));
    const outcomes = results.map(({ status, reason }) => reason?.error ?? status);
    expect(outcomes.toSorted()).toEqual(['fulfilled', ...Array(7).fill('invalid_grant')]);
  }

  test('one redemption of a code succeeds', async () => {
    const pending = await authorize('shop', OFFLINE);
    await expectOneWinner(() => clients.shop.redeem(pending));
  });

  test('with a grace of zero, one refresh succeeds', async () => {
    const { refresh_token } = await signIn('strict', OFFLINE);
    await expectOneWinner(() => next(refresh_token, 'strict'));
  });

  test('within the grace, all refreshes get one successor, which works', async () => {
    const { refresh_token } = await signIn('shop', OFFLINE);
    moveClock(0);
    const successors = await Promise.all(eightTimes(() => next(refresh_token)));
    moveClock(9);
    expect([...successors, await next(refresh_token)]).toEqual(Array(9).fill(successors[0]));
    moveClock(MINUTE);
    await expect(next(successors[0])).resolves.toEqual(expect.any(String));
  });
}
