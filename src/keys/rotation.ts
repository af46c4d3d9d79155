// When a key signs, and how long it stays. These functions change a draft of the ring, and touch no store.
import type { Config } from '../config/model.js';
import type { KeyEvent } from '../store/audit.js';
import { keysOf, type CurrentKey, type RetiredKey, type Ring } from './ring-record.js';
import { generateKey, publicPemOf, thumbprintOf, type NamedKey } from './signing-key.js';

const MIN_SLACK_MS = 5000;
const MAX_SLACK_MS = 60 * 60 * 1000;

/** In milliseconds. */
export interface Timing {
  rotateEvery: number;
  publishAhead: number;
  tokenLifetime: number;
  sessionLifetime: number;
  /** For nodes that switch late and validators whose clocks are behind. */
  slack: number;
}

export interface Draft {
  ring: Ring;
  now: number;
  timing: Timing;
  /** Audited if the draft is written. */
  events: Omit<KeyEvent, 'event'>[];
}

/** In seconds. A key stays published this long after it last signed, so no stored client may have longer tokens. */
export function longestTokenLifetime({ lifetimes, clients }: Config): number {
  return [...clients.values()].reduce(
    (seconds, client) => Math.max(seconds, client.lifetimes.accessToken, client.lifetimes.idToken),
    Math.max(lifetimes.accessToken, lifetimes.idToken),
  );
}

export function timingOf(config: Config): Timing {
  const { keys, lifetimes } = config;
  const longest = longestTokenLifetime(config);
  return {
    rotateEvery: keys.rotateEvery * 1000,
    publishAhead: keys.publishAhead * 1000,
    tokenLifetime: longest * 1000,
    sessionLifetime: lifetimes.session * 1000,
    // Never much more than one period, or fast rotation would fill the JWKS.
    slack: Math.max(MIN_SLACK_MS, Math.min(MAX_SLACK_MS, keys.rotateEvery * 1000)),
  };
}

/** From then on, every validator is expected to know the next key. */
export function nextReadyAt({ next }: Ring, { publishAhead }: Timing): number {
  return next.sinceFirstStart ? next.createdAt : next.createdAt + publishAhead;
}

export function rotationDueAt(ring: Ring, timing: Timing): number {
  return Math.max(ring.current.signingSince + timing.rotateEvery, nextReadyAt(ring, timing));
}

export function withLifetimes(key: CurrentKey, timing: Timing): Required<CurrentKey> {
  return {
    ...key,
    tokenLifetime: Math.max(key.tokenLifetime ?? 0, timing.tokenLifetime),
    sessionLifetime: Math.max(key.sessionLifetime ?? 0, timing.sessionLifetime),
    keepUntil: key.keepUntil ?? 0,
  };
}

/** What is kept of a key that signs its last token at `now`. */
export function retire(current: CurrentKey, now: number, timing: Timing): RetiredKey {
  const { tokenLifetime, keepUntil, pem, ...key } = withLifetimes(current, timing);
  const publishedUntil = Math.max(now + tokenLifetime, keepUntil) + timing.slack;
  return { ...key, pem: publicPemOf(pem), retiredAt: now, publishedUntil, published: true };
}

export async function promoteNext(draft: Draft): Promise<void> {
  const { ring, now, timing } = draft;
  const { kid, pem, createdAt } = ring.next;
  ring.retired.unshift(retire(ring.current, now, timing));
  ring.current = withLifetimes({ kid, pem, createdAt, signingSince: now }, timing);
  ring.next = { ...(await generateKey()), createdAt: now };
}

/** Takes the key out of every role. One that signs, or is next, is replaced. */
export async function dropKey(draft: Draft, kid: string): Promise<void> {
  const { ring, now } = draft;
  if (ring.current.kid === kid) await promoteNext(draft);
  if (ring.next.kid === kid) ring.next = { ...(await generateKey()), createdAt: now };
  ring.retired = ring.retired.filter((key) => key.kid !== kid);
}

export function isRevoked({ revoked }: Ring, { kid, pem }: NamedKey): boolean {
  const thumbprint = thumbprintOf(pem);
  return revoked.some((key) => key.kid === kid || key.thumbprint === thumbprint);
}

/** Makes the ring publish a key for as long as `used` says, even if it had left the JWKS. */
export function keepPublished({ ring, now, timing }: Draft, used: RetiredKey): void {
  if (used.publishedUntil <= now || isRevoked(ring, used)) return;
  const known = ring.retired.find(({ kid }) => kid === used.kid);
  if (!known) {
    if (!keysOf(ring).some(({ kid }) => kid === used.kid)) ring.retired.unshift({ ...used });
    return;
  }
  known.sessionLifetime = Math.max(known.sessionLifetime, used.sessionLifetime);
  // Every node switches a moment after the rotation. That is what the slack is for, and needs no write.
  if (known.publishedUntil >= used.publishedUntil - timing.slack / 2) return;
  known.publishedUntil = used.publishedUntil;
  known.published = true;
}

/** However long the issuer was off, it rotates once: only the next key is known to validators. */
export async function followSchedule(draft: Draft): Promise<void> {
  const { ring, now, timing, events } = draft;
  ring.current = withLifetimes(ring.current, timing);
  if (now >= rotationDueAt(ring, timing)) {
    await promoteNext(draft);
    events.push({ change: 'rotated', by: 'issuer', kid: ring.current.kid });
  }
  for (const key of ring.retired) {
    if (!key.published || now < key.publishedUntil) continue;
    key.published = false;
    events.push({ change: 'removed', by: 'issuer', kid: key.kid });
  }
  ring.retired = ring.retired.filter((key) => now < key.publishedUntil + key.sessionLifetime);
}
