import { IssuantError } from '../config/errors.js';
import type { Config } from '../config/model.js';
import { StoreUnavailableError } from '../store/store.js';
import type { KeyRingOptions } from './first-ring.js';
import { readKeyFile } from './key-file.js';
import type { KeySet } from './key-set.js';
import { importKey, keepKeyUntil, listKeys, revokeKey, rotateKeys, type KeyInfo } from './operations.js';
import { reseal, type Resealed } from './reseal.js';
import { openRingCopy } from './ring-copy.js';
import { followSchedule, type Draft } from './rotation.js';

export type { KeyRingOptions };

const POLL_MS = 1000;
const REPEAT_LOG_MS = 30_000;

/** The operations that change keys resolve to the list as it is afterwards. */
export interface KeyRing {
  /** The same object until the keys change. */
  current(): KeySet;
  /** Refreshes now and about every second. `onChange` runs whenever `current()` has become another set. */
  watch(onChange: () => void): void;
  /** Reads the ring and does what is due. It never rejects: the keys in memory stay in use. */
  refresh(): Promise<void>;
  /** Call it before signing under the new config. It never rejects. */
  reconfigure(config: Config): Promise<void>;
  /** Why this node cannot follow the store's ring. An outage of the store is not counted. */
  problem(): string | undefined;
  list(): Promise<KeyInfo[]>;
  rotate(options?: { force?: boolean; actor?: string }): Promise<KeyInfo[]>;
  revoke(kid: string): Promise<KeyInfo[]>;
  /** Makes the key in a PEM, JWK or JWKS file the next one. */
  import(file: Uint8Array, options?: { kid?: string }): Promise<KeyInfo[]>;
  reseal(options?: { generate?: boolean }): Promise<Resealed>;
  /** For a token that outlives the configured lifetimes: await it before handing the token out. `time` is in ms. */
  keepPublishedUntil(kid: string, time: number): Promise<void>;
  close(): Promise<void>;
}

export async function openKeyRing(options: KeyRingOptions): Promise<KeyRing> {
  const { clock, log } = options;
  const watchers: (() => void)[] = [];
  const copy = await openRingCopy(options, announce);
  let timer: NodeJS.Timeout | undefined;
  let closed = false;
  let problem: string | undefined;
  let logged: { message: string; at: number } | undefined;

  function announce(): void {
    const { signing, published } = copy.keys();
    log?.info({ signing: signing.kid, published: published.map(({ kid }) => kid) }, 'keys changed');
    for (const watcher of watchers) {
      try {
        watcher();
      } catch (err) {
        log?.error({ err }, 'The new keys could not be put to use.');
      }
    }
  }

  function report(error: unknown): void {
    const outage = error instanceof StoreUnavailableError;
    const known = error instanceof IssuantError;
    const message = known ? error.message : 'The signing keys could not be read or updated.';
    if (!outage) problem = message;
    if (logged?.message === message && clock() - logged.at < REPEAT_LOG_MS) return;
    logged = { message, at: clock() };
    log?.[outage ? 'warn' : 'error'](
      known ? { code: error.code } : { err: error },
      `${message} This node goes on with the keys that it has, and misses rotations and revocations.`,
    );
  }

  async function refresh(): Promise<void> {
    try {
      await copy.update(followSchedule);
      if (logged) log?.info("This node follows the store's signing keys again.");
      problem = logged = undefined;
    } catch (error) {
      report(error);
    }
  }

  async function poll(): Promise<void> {
    await refresh();
    if (!closed) timer = setTimeout(() => void poll(), POLL_MS).unref();
  }

  const change = (edit: (draft: Draft) => void | Promise<void>): Promise<KeyInfo[]> =>
    copy.update(async (draft) => {
      await edit(draft);
      return listKeys(draft);
    });

  return {
    current: () => copy.keys(),
    problem: () => problem,
    refresh,
    watch(onChange) {
      if (watchers.push(onChange) === 1 && !closed) void poll();
    },
    reconfigure(config) {
      copy.configure(config);
      return refresh();
    },
    list: () => copy.update(listKeys),
    rotate: ({ force = false, actor } = {}) => change((draft) => rotateKeys(draft, force, actor)),
    revoke: (kid) => change((draft) => revokeKey(draft, kid)),
    import: (file, { kid } = {}) => change((draft) => importKey(draft, readKeyFile(file, kid))),
    reseal: ({ generate = false } = {}) => reseal(copy, options, generate),
    keepPublishedUntil: (kid, time) => copy.update((draft) => keepKeyUntil(draft, kid, time)),
    async close() {
      closed = true;
      clearTimeout(timer);
      await copy.idle();
    },
  };
}
