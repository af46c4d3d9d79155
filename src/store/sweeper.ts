const SWEEP_INTERVAL_MS = 60_000;
export const SWEEP_BATCH = 500;

const FIRST_SWEEP_MS = 1000;
const PAUSE_BETWEEN_BATCHES_MS = 10;

/**
 * Calls `sweepBatch` from time to time, and again soon for as long as it answers that more may be left. The first
 * sweep comes soon as well, so that a server that never runs for long still sweeps. Returns the way to stop.
 */
export function startSweeper(sweepBatch: () => Promise<boolean> | boolean): () => void {
  let stopped = false;
  let timer = schedule(FIRST_SWEEP_MS);

  function schedule(ms: number): NodeJS.Timeout {
    return setTimeout(() => void sweep(), ms).unref();
  }

  async function sweep(): Promise<void> {
    const more = await sweepBatch();
    if (!stopped) timer = schedule(more ? PAUSE_BETWEEN_BATCHES_MS : SWEEP_INTERVAL_MS);
  }

  return () => {
    stopped = true;
    clearTimeout(timer);
  };
}
