import { generateFirstKeys, type FirstKeys } from '../keys/signing-key.js';

// Begun at import, so that the first issuer's keys are made on other threads while the server's modules load.
const madeAhead = [generateFirstKeys()];

/** Keys that nobody else gets, so that no issuer accepts the tokens of another. */
export function takeFirstKeys(): Promise<FirstKeys> {
  return madeAhead.pop() ?? generateFirstKeys();
}
