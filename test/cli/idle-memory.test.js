import { execFileSync } from 'node:child_process';
import { jest } from '@jest/globals';
import { shrinkWhenIdle } from '../../dist/cli/idle-memory.js';

const MB = 1024 * 1024;
const MINUTE = 60_000;

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

function watched({ busy = 0, shrink } = {}) {
  const state = { busy, bytes: 60 * MB };
  state.shrink = jest.fn(shrink ?? (async () => (state.bytes = 25 * MB)));
  shrinkWhenIdle({ utilization: () => state.busy, bytes: () => state.bytes, shrink: state.shrink });
  return state;
}

test('an idle process shrinks once after its start, and again only when it has grown', async () => {
  const heap = watched();
  await jest.advanceTimersByTimeAsync(2000);
  expect(heap.shrink).toHaveBeenCalledTimes(1);
  heap.bytes += 5 * MB;
  await jest.advanceTimersByTimeAsync(10 * MINUTE);
  expect(heap.shrink).toHaveBeenCalledTimes(1);
  heap.bytes += 50 * MB;
  await jest.advanceTimersByTimeAsync(MINUTE);
  expect(heap.shrink).toHaveBeenCalledTimes(2);
});

test('a busy process is not paused until it rests', async () => {
  const heap = watched({ busy: 0.05 });
  await jest.advanceTimersByTimeAsync(MINUTE);
  expect(heap.shrink).not.toHaveBeenCalled();
  heap.busy = 0;
  await jest.advanceTimersByTimeAsync(MINUTE);
  expect(heap.shrink).toHaveBeenCalledTimes(1);
});

test('where Node forbids the inspector, the server runs on and does not try again', async () => {
  const heap = watched({ shrink: () => Promise.reject(new Error('access denied')) });
  await jest.advanceTimersByTimeAsync(10 * MINUTE);
  expect(heap.shrink).toHaveBeenCalledTimes(1);
});

test('shrinking gives back the room of a real heap', () => {
  const script = `
    const { processHeap } = await import(process.argv[1]);
    const heap = processHeap();
    let burst = Array.from({ length: 500_000 }, (_, at) => ({ at }));
    const grown = heap.bytes();
    burst = undefined;
    setTimeout(() => process.exit(1), 20_000);
    await heap.shrink();
    console.log(heap.bytes() / grown);
    process.exit();`;
  const module = new URL('../../dist/cli/idle-memory.js', import.meta.url).href;
  const left = execFileSync(process.execPath, ['--input-type=module', '--eval', script, module], { encoding: 'utf8' });
  expect(parseFloat(left)).toBeLessThan(0.5);
});
