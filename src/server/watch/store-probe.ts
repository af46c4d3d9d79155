import type { Logger } from 'pino';
import type { Store } from '../../store/store.js';

/** Kubernetes gives a probe one second. */
const PATIENCE_MS = 700;
const FRESH_MS = 500;

/** Tells whether the store answers. However many ask, at most one read is under way. */
export function createStoreProbe(store: Store, log: Logger): () => Promise<boolean> {
  let verdict = Promise.resolve(true);
  let staleAt = 0;
  let answered = true;

  function probe(): Promise<boolean> {
    staleAt = Infinity;
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, PATIENCE_MS, false);
      const settle = (answers: boolean) => (): void => {
        clearTimeout(timer);
        staleAt = performance.now() + FRESH_MS;
        resolve(answers);
      };
      store.get('probe', 'ready').then(settle(true), settle(false));
    });
  }

  function logChange(answers: boolean): boolean {
    if (answers && !answered) log.info('the store answers the readiness probe again');
    if (!answers && answered) log.warn('the store does not answer the readiness probe');
    return (answered = answers);
  }

  return () => {
    if (performance.now() >= staleAt) verdict = probe().then(logChange);
    return verdict;
  };
}
