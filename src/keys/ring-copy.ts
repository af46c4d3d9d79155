import { isDeepStrictEqual } from 'node:util';
import { IssuantError } from '../config/errors.js';
import type { Config } from '../config/model.js';
import { collection } from '../store/collection.js';
import { StoreUnavailableError } from '../store/store.js';
import { loadOrCreateRing, type KeyRingOptions } from './first-ring.js';
import type { KeySet } from './key-set.js';
import { readMasterKeys, type MasterKey } from './master-key.js';
import {
  giveSameKeySet,
  keySetOf,
  openRing,
  RING_ID,
  RING_KIND,
  sealRing,
  type OpenedRing,
  type RetiredKey,
} from './ring-record.js';
import { absorb, isBehind } from './rollback.js';
import { keepPublished, retire, timingOf, withLifetimes, type Draft } from './rotation.js';

const ATTEMPTS = 20;

export interface SealedDraft extends Draft {
  /** The key that the ring is sealed with. Only a reseal sets another, so nodes that lack the new one go on working. */
  masterKey: MasterKey;
}

/** This process's copy of the ring, and the one way to the stored one. */
export interface RingCopy {
  keys(): KeySet;
  /** Reads the ring, lets `edit` change it, and swaps it in if it differs. After a lost race `edit` runs again. */
  update<T>(edit: (draft: SealedDraft) => T | Promise<T>): Promise<T>;
  configure(config: Config): void;
  /** Resolves when the updates begun so far have ended. */
  idle(): Promise<unknown>;
}

export async function openRingCopy(options: KeyRingOptions, onChange: () => void): Promise<RingCopy> {
  const { store, env, clock, audit, log } = options;
  const rings = collection<unknown>(store, RING_KIND);
  let { config } = options;
  let known = await loadOrCreateRing(options);
  let keys = keySetOf(known.ring);
  let queue: Promise<unknown> = Promise.resolve();
  // What this process may have signed and the store may not know of: it was cut off, or had longer lifetimes.
  const unreported: RetiredKey[] = [];

  function noteSigning(): void {
    unreported.push(retire(known.ring.current, clock(), timingOf(config)));
  }

  function adopt(opened: OpenedRing): void {
    const same = giveSameKeySet(opened.ring, known.ring);
    if (opened.ring.current.kid !== known.ring.current.kid) noteSigning();
    known = opened;
    if (same) return;
    keys = keySetOf(opened.ring);
    onChange();
  }

  async function open(sealed: unknown): Promise<OpenedRing> {
    let opened: OpenedRing;
    try {
      opened = openRing(sealed, { main: known.masterKey });
    } catch {
      // It may have been resealed, with a key that the files now hold.
      const given = await readMasterKeys(options.config, env);
      opened = openRing(sealed, { ...given, main: given.main ?? known.masterKey });
    }
    if (opened.ring.rootSecret === known.ring.rootSecret) return opened;
    throw new IssuantError(
      'key_ring_foreign',
      'The store holds other signing keys than this node started with: it was emptied and set up anew, or it is ' +
        "another issuer's. Restore the store, or restart this node to accept the new keys and void every token.",
    );
  }

  /** A draft of the stored ring, with all that this process knows and the store has lost. */
  async function draftFrom(stored: OpenedRing | undefined): Promise<SealedDraft> {
    const behind = !stored || isBehind(stored.ring, known.ring);
    // Before any write, so that a revocation also reaches a node whose store is full.
    if (!behind) adopt(stored);
    const newest = stored && stored.ring.revision > known.ring.revision ? stored : known;
    const ring = structuredClone(newest.ring);
    const draft: SealedDraft = {
      ring,
      masterKey: newest.masterKey,
      now: clock(),
      timing: timingOf(config),
      events: [],
    };
    if (behind) draft.events.push({ change: 'put_back', by: 'issuer' });
    if (behind && stored) await absorb(draft, newest === stored ? known.ring : stored.ring);
    for (const used of unreported) {
      if (used.kid !== ring.current.kid) keepPublished(draft, used);
      else ring.current.keepUntil = Math.max(ring.current.keepUntil ?? 0, used.publishedUntil - draft.timing.slack);
    }
    return draft;
  }

  async function update<T>(edit: (draft: SealedDraft) => T | Promise<T>): Promise<T> {
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      const entry = await rings.get(RING_ID);
      const stored = entry && (await open(entry.value));
      const draft = await draftFrom(stored);
      const reported = unreported.length;
      const result = await edit(draft);
      const { ring, masterKey, events } = draft;
      const changed = events.length > 0 || !isDeepStrictEqual(ring, stored?.ring);
      if (changed) {
        ring.revision++;
        const sealed = sealRing(ring, masterKey);
        if (!(await (entry ? rings.swap(entry, sealed) : rings.create(RING_ID, sealed)))) continue;
      }
      unreported.splice(0, reported);
      if (events.some(({ change }) => change === 'put_back')) {
        log?.error(
          `The store ${entry ? 'went back to an older copy of' : 'has lost'} the signing keys. This node put its own back. ` +
            "Sign-ins and other records may be lost too: check the store's persistence.",
        );
      }
      for (const event of events) audit?.({ event: 'key', ...event });
      if (changed) adopt({ ring, masterKey });
      return result;
    }
    throw new StoreUnavailableError('Too many writers are changing the signing keys. Try again.');
  }

  return {
    keys: () => keys,
    idle: () => queue,
    update(edit) {
      const result = queue.then(() => update(edit));
      queue = result.catch(() => undefined);
      return result;
    },
    configure(next) {
      const { current } = known.ring;
      if (!isDeepStrictEqual(withLifetimes(current, timingOf(config)), current)) noteSigning();
      config = next;
    },
  };
}
