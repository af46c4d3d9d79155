// One record a user holds all their factors, so that every rule about them is one compare-and-swap.
import { collection } from '../../store/collection.js';
import { StoreUnavailableError, type Change, type Store } from '../../store/store.js';
import { digest } from '../digest.js';
import type { FactorsView } from './contract.js';

const ATTEMPTS = 100;

export interface StoredTotp {
  sealedSecret: string;
  createdAt: string;
  /** The time step of the last code that was accepted. */
  lastStep: number;
  /** When codes were tried that were wrong or are still being checked, in milliseconds since the epoch. */
  guesses: number[];
}

/** Bytes are in base64url. */
export interface StoredPasskey {
  id: string;
  name: string;
  createdAt: string;
  lastUsedAt?: string;
  publicKey: string;
  counter: number;
  transports: string[];
  userHandle: string;
  /** `uvInitialized` of WebAuthn: the device verified its user when the passkey was added. */
  verifiesUser: boolean;
  ofDeclaredUser: boolean;
}

export interface StoredFactors {
  totp?: StoredTotp;
  passkeys: StoredPasskey[];
  /** Keyed hashes of the unused ones. */
  recoveryCodes: string[];
  /** When the user was last left without a factor. It is only ever compared with itself, never with a clock. */
  resetAt?: string;
}

/** Without `next`, nothing is written. With null, the record is deleted. */
export interface Decision<T> {
  outcome: T;
  next?: StoredFactors | null;
}

export interface FactorRecords {
  read(userId: string): Promise<StoredFactors>;
  ownerOf(passkeyId: string): Promise<string | undefined>;
  /** Asks `decide` again whenever another writer came between. The claims on passkey ids change in the same commit. */
  change<T>(userId: string, decide: (now: StoredFactors) => Decision<T> | Promise<Decision<T>>): Promise<T>;
}

export const noFactors = (): StoredFactors => ({ passkeys: [], recoveryCodes: [] });

export const resetTimeOf = ({ resetAt }: StoredFactors): number | undefined =>
  resetAt === undefined ? undefined : Date.parse(resetAt);

/** What a reset or the last factor's removal leaves. Its mark is new even if this host's clock is behind or stands still. */
export function emptied(before: StoredFactors, now: number): StoredFactors {
  return { ...noFactors(), resetAt: new Date(Math.max(now, (resetTimeOf(before) ?? 0) + 1)).toISOString() };
}

export function viewOf({ totp, passkeys, recoveryCodes }: StoredFactors): FactorsView {
  return {
    ...(totp && { totp: { createdAt: totp.createdAt } }),
    passkeys: passkeys.map(({ id, name, createdAt, lastUsedAt }) => ({ id, name, createdAt, lastUsedAt })),
    recoveryCodesLeft: recoveryCodes.length,
  };
}

const onlyIn = (these: StoredPasskey[], those: StoredPasskey[]): StoredPasskey[] =>
  these.filter(({ id }) => !those.some((other) => other.id === id));

export function factorRecords(store: Store): FactorRecords {
  const factors = collection<StoredFactors>(store, 'factors');
  const claims = collection<string>(store, 'passkey-owner');

  function claimChanges(userId: string, before: StoredPasskey[], after: StoredPasskey[]): Change[] {
    return [
      ...onlyIn(after, before).map(({ id }) => claims.change(digest(id), userId, { expect: null })),
      ...onlyIn(before, after).map(({ id }) => claims.change(digest(id), undefined)),
    ];
  }

  return {
    read: async (userId) => (await factors.get(userId))?.value ?? noFactors(),
    ownerOf: async (passkeyId) => (await claims.get(digest(passkeyId)))?.value,

    async change(userId, decide) {
      for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
        const seen = await factors.get(userId);
        const now = seen?.value ?? noFactors();
        const { outcome, next } = await decide(now);
        if (next === undefined) return outcome;
        const write = factors.change(userId, next ?? undefined, { expect: seen?.version ?? null });
        if (await store.commit([write, ...claimChanges(userId, now.passkeys, next?.passkeys ?? [])])) return outcome;
      }
      throw new StoreUnavailableError("Too many writers are changing one user's factors. Try again.");
    },
  };
}
