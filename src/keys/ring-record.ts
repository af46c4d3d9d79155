import { randomBytes } from 'node:crypto';
import { IssuantError } from '../config/errors.js';
import type { Clock } from '../store/clock.js';
import type { MasterKey } from './master-key.js';
import { seal, unseal } from './sealing.js';
import { generatePrivateKey } from './signing-key.js';

export const RING_KIND = 'keys';
export const RING_ID = 'ring';

const CONTEXT = 'keys/ring/1';

/** Times are milliseconds since the epoch. A key is published from when it is created. */
export interface RingKey {
  pem: string;
  createdAt: number;
}

export interface Ring {
  /** Base64url. Every other secret derives from it, so a new master key changes none of them. */
  rootSecret: string;
  current: RingKey & { signingSince: number };
  next: RingKey;
}

export async function generateRing(clock: Clock): Promise<Ring> {
  const [current, next] = await Promise.all([generatePrivateKey(), generatePrivateKey()]);
  const now = clock();
  return {
    rootSecret: randomBytes(32).toString('base64url'),
    current: { pem: current, createdAt: now, signingSince: now },
    next: { pem: next, createdAt: now },
  };
}

/** The ring is sealed as a whole: without the master key, no key can be added, dropped, reordered or redated. */
export function sealRing(ring: Ring, masterKey: MasterKey): string {
  return seal(masterKey.text, CONTEXT, JSON.stringify(ring));
}

export function unsealRing(stored: unknown, masterKey: MasterKey): Ring {
  const json = typeof stored === 'string' ? unseal(masterKey.text, CONTEXT, stored) : undefined;
  if (json === undefined) {
    throw new IssuantError(
      'master_key_wrong',
      `The master key in ${masterKey.source} does not open this store's signing keys. ` +
        'Use the key that the store was created with. If this is that key, the store was altered: restore a backup.',
    );
  }
  // The seal shows that sealRing wrote this text.
  return JSON.parse(json) as Ring;
}
