// What sign-in and the account page see of a user's second factors. Times are ISO 8601.
import type { User } from '../../config/model.js';
import type { Audit } from '../../store/audit.js';

export const MAX_PASSKEYS = 20;
/** In characters. A longer name is cut, and an empty one becomes "Passkey". */
export const MAX_PASSKEY_NAME = 64;

/** The browser that asks. */
export interface Asker {
  /** An id that only its cookie leads to. An offer or a challenge that was made for one is worthless to another. */
  binding: string;
  address: string;
  /** Told of each change to a user's factors. Sign-ins are the caller's to record. */
  audit: Audit;
}

export interface FactorsView {
  totp?: { createdAt: string };
  passkeys: { id: string; name: string; createdAt: string; lastUsedAt?: string }[];
  recoveryCodesLeft: number;
}

/** Recovery codes go with the last factor, and are none by themselves. */
export const hasFactor = ({ totp, passkeys }: FactorsView): boolean => totp !== undefined || passkeys.length > 0;

/** `retryAfter` is in seconds. */
export type Check = { result: 'ok' } | { result: 'refused' } | { result: 'throttled'; retryAfter: number };

export interface TotpOffer {
  /** Base32, for typing. */
  secret: string;
  /** `otpauth://…`, for the QR code. */
  uri: string;
  /** Sealed. The form sends it back with the first code. */
  ticket: string;
}

/** Nothing is stored until it is answered. */
export interface PasskeyChallenge {
  /** JSON for `navigator.credentials`. */
  options: string;
  /** Sealed. The form sends it back with the answer. */
  ticket: string;
}

export interface PasskeyAnswer {
  ticket: string;
  /** The credential as the browser's JSON, unchecked. */
  response: string;
}

/** Set at sign-in, where only the password is known: the factor is refused if the user has one by then. */
export interface OnlyFirst {
  onlyFirst: boolean;
}

export type Enrolled =
  /** The first factor brings recovery codes, which cannot be shown again. */
  | { result: 'added'; recoveryCodes?: string[] }
  | { result: 'refused'; cause: 'wrong' | 'expired' | 'not_first' | 'duplicate' | 'too_many' };

export interface MarkedUser extends User {
  /** `Factors.resetAt`, as it was before their factor was checked. */
  afterReset: number | undefined;
}

export interface Factors {
  /** False where browsers would refuse: the issuer's host is an IP address, or plain http on another than localhost. */
  passkeysWork: boolean;
  of(userId: string): Promise<FactorsView>;
  /**
   * A mark that changes whenever an operator resets the user's factors or the user removes the last. Another host's
   * clock may have made it, so compare it only with an earlier reading.
   */
  resetAt(userId: string): Promise<number | undefined>;

  /** With the `ticket` of an earlier offer that still holds, that offer again, so that a mistyped code needs no new scan. */
  offerTotp(user: User, asker: Asker, ticket?: string): Promise<TotpOffer>;
  /** Replaces the secret that the user had. */
  addTotp(user: User, answer: { ticket: string; code: string } & OnlyFirst, asker: Asker): Promise<Enrolled>;
  /** Takes a TOTP code or a recovery code, as typed, and uses it up on every node. TOTP codes are throttled. */
  checkCode(user: User, typed: string, asker: Asker): Promise<Check>;

  offerPasskey(user: User, asker: Asker): Promise<PasskeyChallenge>;
  addPasskey(user: User, answer: PasskeyAnswer & { name: string } & OnlyFirst, asker: Asker): Promise<Enrolled>;
  /** Without a user, for any passkey that can sign in alone; that neither reads the store nor loads the WebAuthn library. */
  askForPasskey(user: User | undefined, asker: Asker): Promise<PasskeyChallenge>;
  /** As a second factor of this user. */
  checkPasskey(user: User, answer: PasskeyAnswer, asker: Asker): Promise<Check>;
  /** In place of a password: the active user whose passkey it is, if the device has verified them. */
  signInWithPasskey(answer: PasskeyAnswer, asker: Asker): Promise<MarkedUser | undefined>;

  /** With `keepOne`, the last factor stays. */
  remove(
    user: User,
    which: 'totp' | { passkeyId: string },
    rule: { keepOne: boolean },
    asker: Asker,
  ): Promise<'removed' | 'unknown' | 'last'>;
  /** Ends the old ones. Undefined for a user without a factor. */
  renewRecoveryCodes(user: User, asker: Asker): Promise<string[] | undefined>;
}
