import { moveClock } from '../support/time.js';

/** Lets the time pass within which a change to a client holds on every node. */
export const letChangeSpread = () => moveClock(2);
