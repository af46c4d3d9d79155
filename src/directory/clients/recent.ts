import type { Clock } from '../../store/clock.js';

/** How long an answer of the store is believed, counted from when it was asked. */
export const FRESH_MS = 1000;
const MAX_ENTRIES = 20_000;

export interface Recent<T> {
  get(key: string): Promise<T | undefined>;
  /** The last answer, however old. */
  last(key: string): T | undefined;
}

/** A bounded cache that asks once a second for each key that exists, and keeps nothing for one that does not. */
export function recent<T>(clock: Clock, load: (key: string, last?: T) => Promise<T | undefined>): Recent<T> {
  const known = new Map<string, { askedAt: number; value: T }>();
  const asking = new Map<string, { askedAt: number; answer: Promise<T | undefined> }>();
  const isFresh = ({ askedAt }: { askedAt: number }): boolean => clock() >= askedAt && clock() < askedAt + FRESH_MS;

  function keep(key: string, askedAt: number, value: T | undefined): void {
    known.delete(key);
    if (value !== undefined) known.set(key, { askedAt, value });
    if (known.size <= MAX_ENTRIES) return;
    const [oldest = key] = known.keys();
    known.delete(oldest);
  }

  async function ask(key: string): Promise<T | undefined> {
    const question = { askedAt: clock(), answer: load(key, known.get(key)?.value) };
    asking.set(key, question);
    try {
      const value = await question.answer;
      // A slow answer must not replace that to a later question.
      if (asking.get(key) === question) keep(key, question.askedAt, value);
      return value;
    } finally {
      if (asking.get(key) === question) asking.delete(key);
    }
  }

  return {
    get(key) {
      const seen = known.get(key);
      if (seen && isFresh(seen)) return Promise.resolve(seen.value);
      const open = asking.get(key);
      return open && isFresh(open) ? open.answer : ask(key);
    },
    last: (key) => known.get(key)?.value,
  };
}
