// V8 keeps the room that it needed for the start or a burst, and in a process at rest little makes it give that back.
import module from 'node:module';
import { performance } from 'node:perf_hooks';

const FIRST_LOOK_MS = 2000;
const LATER_LOOKS_MS = 30_000;
/** The share of the time that a process may have been busy, and still count as idle. */
const IDLE_UTILIZATION = 0.02;
const WORTHWHILE_BYTES = 16 * 1024 * 1024;

interface Heap {
  /** The share of the time since the last call in which the process was busy. */
  utilization(): number;
  bytes(): number;
  shrink(): Promise<void>;
}

export function processHeap(): Heap {
  let last = performance.eventLoopUtilization();
  return {
    utilization() {
      const before = last;
      last = performance.eventLoopUtilization();
      return performance.eventLoopUtilization(last, before).utilization;
    },
    bytes: () => process.memoryUsage().heapTotal,
    async shrink() {
      // Node 22 and later hold the compile cache in memory until a clean exit, so a killed server would save none.
      module.flushCompileCache?.();
      // A session inside the process, which opens no port. Unlike `gc()`, it needs no flag and also shrinks the heap.
      const { Session } = await import('node:inspector/promises');
      const session = new Session();
      session.connect();
      await session.post('HeapProfiler.collectGarbage').finally(() => session.disconnect());
    },
  };
}

/** Shrinks the heap soon after the start, and again when a burst is over. That is a pause, so never while busy. */
export function shrinkWhenIdle(heap: Heap = processHeap()): void {
  let smallest = 0;
  const lookAfter = (ms: number): unknown => setTimeout(() => void look(), ms).unref();

  async function look(): Promise<void> {
    if (heap.utilization() < IDLE_UTILIZATION && heap.bytes() - smallest > WORTHWHILE_BYTES) {
      try {
        await heap.shrink();
      } catch {
        // Node was built without the inspector, or its permission model forbids it. The memory stays as it is.
        return;
      }
      smallest = heap.bytes();
    }
    lookAfter(smallest === 0 ? FIRST_LOOK_MS : LATER_LOOKS_MS);
  }
  lookAfter(FIRST_LOOK_MS);
}
