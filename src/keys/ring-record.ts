import { randomBytes } from 'node:crypto';
import { IssuantError } from '../config/errors.js';
import type { Clock } from '../store/clock.js';
import type { KeySet } from './key-set.js';
import type { MasterKey, MasterKeys } from './master-key.js';
import { deriveKey, seal, unseal } from './sealing.js';
import { generateFirstKeys, loadPublicKey, loadSigningKey, thumbprintOf, type NamedKey } from './signing-key.js';

export const RING_KIND = 'keys';
export const RING_ID = 'ring';

const CONTEXT = 'keys/ring/1';

/** Times and durations are milliseconds. A key is published from when it is created. */
export interface RingKey extends NamedKey {
  createdAt: number;
}

export interface NextKey extends RingKey {
  /** It was in the first JWKS, so no validator has a copy without it. */
  sinceFirstStart?: boolean;
}

export interface CurrentKey extends RingKey {
  signingSince: number;
  /** The longest that any node has had in its configuration while this key signed. */
  tokenLifetime?: number;
  sessionLifetime?: number;
  /** The latest time given to `keepPublishedUntil`. */
  keepUntil?: number;
}

export interface RetiredKey extends RingKey {
  signingSince: number;
  retiredAt: number;
  publishedUntil: number;
  /** How long after `publishedUntil` it still vouches for an `id_token_hint`. */
  sessionLifetime: number;
  /** Turned off by a write and not by each node's clock, so that all nodes show one JWKS. */
  published: boolean;
}

export interface RevokedKey {
  kid: string;
  thumbprint: string;
  revokedAt: number;
}

export interface Ring {
  /** Base64url. Every other secret derives from it, so a new master key changes none of them. */
  rootSecret: string;
  /** Counts the writes, which tells an older copy from a newer one. */
  revision: number;
  current: CurrentKey;
  next: NextKey;
  retired: RetiredKey[];
  revoked: RevokedKey[];
}

export interface OpenedRing {
  ring: Ring;
  masterKey: MasterKey;
}

export async function generateRing(clock: Clock, firstKeys = generateFirstKeys()): Promise<Ring> {
  const [current, next] = await firstKeys;
  const now = clock();
  return {
    rootSecret: randomBytes(32).toString('base64url'),
    revision: 0,
    current: { ...current, createdAt: now, signingSince: now },
    next: { ...next, createdAt: now, sinceFirstStart: true },
    retired: [],
    revoked: [],
  };
}

/** The ring is sealed as a whole: without the master key, no key can be added, dropped, reordered or redated. */
export function sealRing(ring: Ring, masterKey: MasterKey): string {
  return seal(masterKey.text, CONTEXT, JSON.stringify(ring));
}

export function unsealRing(stored: unknown, masterKey: MasterKey): Ring {
  return openRing(stored, { main: masterKey }).ring;
}

/** Opens the ring with whichever of the keys sealed it. */
export function openRing(stored: unknown, { main, pending, previous }: MasterKeys): OpenedRing {
  const candidates = [main, pending, previous].filter((key) => key !== undefined);
  for (const masterKey of candidates) {
    const json = typeof stored === 'string' ? unseal(masterKey.text, CONTEXT, stored) : undefined;
    if (json !== undefined) return { ring: parseRing(json), masterKey };
  }
  throw new IssuantError(
    'master_key_wrong',
    `The master key in ${candidates.map(({ source }) => source).join(' or ')} does not open this store's signing keys. ` +
      'Use the key that they were last sealed with. If this is that key, the store was altered: restore a backup.',
  );
}

function parseRing(json: string): Ring {
  // The seal shows that sealRing wrote this text.
  const ring = JSON.parse(json) as Omit<Ring, 'revision'> & { revision?: number };
  const { revision, current, next } = ring;
  if (revision !== undefined) return { ...ring, revision };
  // Written by a version without rotation.
  return {
    ...ring,
    revision: 0,
    current: { ...current, kid: thumbprintOf(current.pem) },
    next: { ...next, kid: thumbprintOf(next.pem), sinceFirstStart: true },
    retired: [],
    revoked: [],
  };
}

export function keysOf({ current, next, retired }: Ring): RingKey[] {
  return [current, next, ...retired];
}

export function keySetOf({ rootSecret, current, next, retired }: Ring): KeySet {
  const secret = Buffer.from(rootSecret, 'base64url');
  return {
    signing: { ...loadSigningKey(current), signingSince: current.signingSince },
    published: [current, next, ...retired.filter((key) => key.published)].map(loadPublicKey),
    hintOnly: retired.filter((key) => !key.published).map(loadPublicKey),
    secret: (purpose) => deriveKey(secret, `secret/${purpose}`),
  };
}

export function giveSameKeySet(first: Ring, second: Ring): boolean {
  const outline = (ring: Ring): string =>
    JSON.stringify([
      ring.current.signingSince,
      keysOf(ring).map(({ kid, pem }) => [kid, pem]),
      ring.retired.map(({ published }) => published),
    ]);
  return outline(first) === outline(second);
}
