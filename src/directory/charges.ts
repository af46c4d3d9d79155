import type { Count } from '../store/store.js';
import type { Limits } from './limits.js';

/** An amount that was added to a counter, and may be given back. */
export interface Charge extends Count {
  name: string;
  by: number;
}

export async function charge({ store }: Limits, name: string, by: number, windowMs: number): Promise<Charge> {
  return { name, by, ...(await store.increment(name, by, windowMs)) };
}

/** A charge whose window has ended is gone already, and must not be taken out of the next one. */
export async function refund({ store, clock }: Limits, charges: Charge[]): Promise<void> {
  const live = charges.filter(({ expiresAt }) => expiresAt > clock());
  await Promise.all(live.map(({ name, by }) => store.increment(name, -by, 1)));
}
