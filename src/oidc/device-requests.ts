// A device's request (RFC 8628), from its codes to the user's answer. Each step is one compare-and-swap.
import { createHmac, randomBytes, randomInt } from 'node:crypto';
import { digest, sameSecret } from '../directory/digest.js';
import type { Grant } from '../directory/grants.js';
import { createStoreGrowth } from '../directory/store-growth.js';
import { collection } from '../store/collection.js';
import type { Entry } from '../store/store.js';
import type { EngineParts } from './parts.js';

/** In seconds, as is `POLL_INTERVAL`. */
export const DEVICE_CODE_LIFETIME = 10 * 60;
export const POLL_INTERVAL = 5;
/** For this long after its end, a code is called expired rather than unknown. */
const AFTERLIFE_MS = 10 * 60 * 1000;
/** RFC 8628 §6.1: no vowels, so no words, and no digits to mistake for letters. */
const ALPHABET = 'BCDFGHJKLMNPQRSTVWXZ';
const CODE_LENGTH = 8;

export interface DeviceRequest {
  clientId: string;
  /** The authorization request that the engine works on once a person has entered the code. */
  params: Record<string, unknown>;
  secretDigest: string;
  /** Milliseconds since the epoch. */
  endsAt: number;
  state: 'pending' | 'approved' | 'denied' | 'redeemed';
  userId?: string;
  grantId?: string;
}

type Found = Entry<DeviceRequest>;

export interface DeviceRequests {
  open(request: Pick<DeviceRequest, 'clientId' | 'params'>, address: string): Promise<Codes>;
  byUserCode(userCode: string): Promise<Found | undefined>;
  byDeviceCode(deviceCode: string): Promise<Found | undefined>;
  isOpen(found: Found): boolean;
  /** Each of these is false if another request has changed the record since it was found. */
  approve(found: Found, grant: Grant, accessTokenLifetime: number): Promise<boolean>;
  deny(found: Found): Promise<boolean>;
  redeem(found: Found): Promise<boolean>;
}

interface Codes {
  deviceCode: string;
  userCode: string;
}

/** The code as it is shown, from any case, width, spacing and dashes. Undefined for what cannot be a code. */
export function readUserCode(typed: string): string | undefined {
  const letters = typed
    .normalize('NFKC')
    .replace(/[\s\p{Dash}\p{Cf}]/gu, '')
    .toUpperCase();
  return new RegExp(`^[${ALPHABET}]{${CODE_LENGTH}}$`).test(letters) ? grouped(letters) : undefined;
}

const grouped = (letters: string): string => `${letters.slice(0, 4)}-${letters.slice(4)}`;

const newUserCode = (): string =>
  grouped(Array.from({ length: CODE_LENGTH }, () => ALPHABET.charAt(randomInt(ALPHABET.length))).join(''));

export function deviceRequestsIn({ config, store, keys, limits, grants, clock }: EngineParts): DeviceRequests {
  const records = collection<DeviceRequest>(store, 'device-request');
  const growth = createStoreGrowth(config, keys, limits);
  const key = keys.secret('user-codes');
  // Keyed, since a plain digest of 35 bits is reversed by trying them all.
  const idOf = (userCode: string): string => createHmac('sha256', key).update(userCode).digest('base64url');

  async function byDeviceCode(deviceCode: string): Promise<Found | undefined> {
    const id = /^([\w-]{43})\.[\w-]{43}$/.exec(deviceCode)?.[1];
    const found = id === undefined ? undefined : await records.get(id);
    return found && sameSecret(found.value.secretDigest, digest(deviceCode)) ? found : undefined;
  }

  async function open(request: Pick<DeviceRequest, 'clientId' | 'params'>, address: string): Promise<Codes> {
    const userCode = newUserCode();
    const id = idOf(userCode);
    const deviceCode = `${id}.${randomBytes(32).toString('base64url')}`;
    const endsAt = clock() + DEVICE_CODE_LIFETIME * 1000;
    const value: DeviceRequest = { ...request, secretDigest: digest(deviceCode), endsAt, state: 'pending' };
    await growth.hold(records.change(id, value, { expiresAt: endsAt + AFTERLIFE_MS, expect: null }), address);
    // Nothing was written if another device has this user code.
    return (await byDeviceCode(deviceCode)) ? { deviceCode, userCode } : open(request, address);
  }

  return {
    open,
    byDeviceCode,
    byUserCode: (userCode) => records.get(idOf(userCode)),
    isOpen: ({ value }) => value.state === 'pending' && clock() < value.endsAt,
    deny: (found) => records.swap(found, { ...found.value, state: 'denied' }),

    async approve({ id, value, version, expiresAt }, grant, accessTokenLifetime) {
      await growth.admitCode(grant.userId);
      const approved: DeviceRequest = { ...value, state: 'approved', userId: grant.userId, grantId: grant.id };
      return store.commit([
        records.change(id, approved, { expiresAt, expect: version }),
        grants.creation(grant, value.endsAt + accessTokenLifetime * 1000),
      ]);
    },

    async redeem(found) {
      const redeemed: DeviceRequest = { ...found.value, state: 'redeemed', params: {} };
      if (!(await records.swap(found, redeemed))) return false;
      await growth.release(records.change(found.id, redeemed, { expiresAt: found.expiresAt }));
      return true;
    },
  };
}
