import { jest } from '@jest/globals';

export const MINUTE = 60;
export const DAY = 24 * 60 * MINUTE;

/** Stops the clock of this test file, and of the issuers in it, `seconds` from now. `jest.restoreAllMocks` undoes it. */
export function moveClock(seconds) {
  const then = Date.now() + seconds * 1000;
  jest.spyOn(Date, 'now').mockReturnValue(then);
}
