import { createHmac, createSecretKey } from 'node:crypto';
import type { KeySet } from '../keys/key-set.js';

/** Keyed, since a part may be an address, or a password typed into the wrong field. */
export type CounterNames = (purpose: string, ...parts: (string | number)[]) => string;

export function counterNames(keys: KeySet): CounterNames {
  const key = createSecretKey(keys.secret('counter-names'));
  return (purpose, ...parts) =>
    `${purpose}:${createHmac('sha256', key).update(JSON.stringify(parts)).digest('base64url').slice(0, 22)}`;
}

/** One IPv6 subscriber has a whole /64 to pick addresses from (RFC 6177), so that counts as one address. */
export function networkOf(address: string): string {
  if (!address.includes(':')) return address;
  const [head = [], tail = []] = address.split('::').map((half) => half.split(':').filter(Boolean));
  const zeros = Array<string>(8 - head.length - tail.length).fill('0');
  return [...head, ...zeros, ...tail].slice(0, 4).join(':');
}
