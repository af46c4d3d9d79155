import { IssuantError } from '../config/errors.js';
import { keysOf, type Ring, type RingKey } from './ring-record.js';
import { dropKey, isRevoked, nextReadyAt, promoteNext, rotationDueAt, type Draft } from './rotation.js';
import { thumbprintOf, type NamedKey } from './signing-key.js';

/** Times are ISO 8601, in UTC. */
export interface KeyInfo {
  kid: string;
  state: 'current' | 'next' | 'retired' | 'hint-only' | 'revoked';
  /** When the key came into this state. */
  since: string;
  /** When it is due to leave it. */
  until?: string;
  /** Of the next key: from when `rotate` takes it without force. */
  readyAt?: string;
}

const iso = (time: number): string => new Date(time).toISOString();

export function listKeys({ ring, timing }: Draft): KeyInfo[] {
  const { current, next, retired, revoked } = ring;
  const until = iso(rotationDueAt(ring, timing));
  return [
    { kid: current.kid, state: 'current', since: iso(current.signingSince), until },
    { kid: next.kid, state: 'next', since: iso(next.createdAt), until, readyAt: iso(nextReadyAt(ring, timing)) },
    ...retired.map(({ kid, published, retiredAt, publishedUntil, sessionLifetime }): KeyInfo =>
      published
        ? { kid, state: 'retired', since: iso(retiredAt), until: iso(publishedUntil) }
        : { kid, state: 'hint-only', since: iso(publishedUntil), until: iso(publishedUntil + sessionLifetime) },
    ),
    ...revoked.map(({ kid, revokedAt }): KeyInfo => ({ kid, state: 'revoked', since: iso(revokedAt) })),
  ];
}

function keyNamed(ring: Ring, kid: string): RingKey {
  const key = keysOf(ring).find((candidate) => candidate.kid === kid);
  if (key) return key;
  throw new IssuantError('key_unknown', 'No key in use has that kid. `issuant keys list` shows them.');
}

export async function rotateKeys(draft: Draft, force: boolean, actor?: string): Promise<void> {
  const { ring, now, timing, events } = draft;
  const readyAt = nextReadyAt(ring, timing);
  if (!force && !ring.next.sinceFirstStart && now < readyAt) {
    throw new IssuantError(
      'key_too_young',
      `The next key is younger than keys.publishAhead, so an API that caches keys may reject its tokens. ` +
        `Wait until ${iso(readyAt)}, or use --force.`,
    );
  }
  await promoteNext(draft);
  events.push({ change: 'rotated', by: 'operator', kid: ring.current.kid, ...(actor && { actor }) });
}

export async function revokeKey(draft: Draft, kid: string): Promise<void> {
  const { ring, now, events } = draft;
  if (ring.revoked.some((key) => key.kid === kid)) return;
  ring.revoked.unshift({ kid, thumbprint: thumbprintOf(keyNamed(ring, kid).pem), revokedAt: now });
  await dropKey(draft, kid);
  events.push({ change: 'revoked', by: 'operator', kid });
}

/** The key that was next has signed nothing, and is dropped. */
export function importKey({ ring, now, events }: Draft, key: NamedKey): void {
  if (isRevoked(ring, key)) {
    throw new IssuantError('key_revoked', 'This key, or one with its kid, was revoked. It cannot be used again.');
  }
  const thumbprint = thumbprintOf(key.pem);
  const twin = keysOf(ring).find(({ pem }) => thumbprintOf(pem) === thumbprint);
  if (twin) throw new IssuantError('key_duplicate', `The issuer has this key already, as ${twin.kid}.`);
  if (keysOf(ring).some(({ kid }) => kid === key.kid)) {
    throw new IssuantError('key_duplicate', `Another key has the kid ${key.kid}. Give this one its own with --kid.`);
  }
  ring.next = { ...key, createdAt: now };
  events.push({ change: 'imported', by: 'operator', kid: key.kid });
}

export function keepKeyUntil({ ring, now, timing }: Draft, kid: string, time: number): void {
  // The bound keeps every time that derives from it a valid date.
  if (!(time >= 0 && time < Date.UTC(10_000, 0)))
    throw new RangeError('A key can be kept until the year 9999 at most.');
  if (keyNamed(ring, kid) === ring.next) throw new IssuantError('key_unused', 'The next key has signed nothing yet.');
  const retired = ring.retired.find((key) => key.kid === kid);
  if (!retired) {
    ring.current.keepUntil = Math.max(ring.current.keepUntil ?? 0, time);
    return;
  }
  retired.publishedUntil = Math.max(retired.publishedUntil, time + timing.slack);
  retired.published ||= now < retired.publishedUntil;
}
