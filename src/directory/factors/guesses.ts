// The limit on wrong TOTP codes. Three of a million codes are right at any time, so the 260 guesses that a year allows
// succeed less than once in 1,000 years. A right code clears nothing, or each sign-in would refill a guesser's budget.
import type { Rate } from '../../config/model.js';

const SHORT: Rate = { count: 5, window: 15 * 60 };
const LONG: Rate = { count: 20, window: 30 * 86_400 };

/** Seconds until another code may be tried, or 0. The windows slide. */
export function waitAfter(guesses: readonly number[], now: number): number {
  const waits = [SHORT, LONG].map(({ count, window }) => {
    const oldestThatCounts = guesses.at(-count);
    return oldestThatCounts === undefined ? 0 : Math.ceil((oldestThatCounts - now) / 1000) + window;
  });
  return Math.max(0, ...waits);
}

/** Oldest first, and only those that still count. */
export function withGuess(guesses: readonly number[], now: number): number[] {
  return [...guesses.filter((time) => time + LONG.window * 1000 > now), now].sort((a, b) => a - b);
}

export function withoutGuess(guesses: readonly number[], time: number): number[] {
  const position = guesses.indexOf(time);
  return guesses.filter((_, index) => index !== position);
}
