import { createLimits, HASH_QUEUE } from '../../../dist/directory/limits.js';
import { createQueues } from '../../../dist/directory/queues.js';
import { StoreUnavailableError } from '../../../dist/store/store.js';
import { times } from '../callers.js';

describe('the queue of password hashes', () => {
  test('runs two at a time, refuses at once when it is full, and recovers', async () => {
    const { hashing } = createLimits({});
    let running = 0;
    let most = 0;
    async function hash() {
      most = Math.max(most, ++running);
      await new Promise(setImmediate);
      running--;
    }
    const admitted = times(HASH_QUEUE.running + HASH_QUEUE.waiting, () => hashing(hash));
    await expect(hashing(hash)).rejects.toMatchObject({ status: 503, retryAfter: 2 });
    await admitted;
    await hashing(hash);
    expect(most).toBe(2);
  });

  test('when the store fails one task, those behind it fail without their own wait', async () => {
    const inTurn = createQueues({ running: 1, waiting: 1 });
    const first = inTurn('a', () => Promise.reject(new StoreUnavailableError('frozen')));
    const outcomes = await Promise.allSettled([first, inTurn('a', async () => 1), inTurn('b', async () => 1)]);
    expect(outcomes.map(({ status }) => status)).toEqual(['rejected', 'rejected', 'fulfilled']);
  });
});
