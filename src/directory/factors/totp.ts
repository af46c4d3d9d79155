// RFC 6238, with the settings that every authenticator app knows.
import type { User } from '../../config/model.js';
import { seal, unseal } from '../../keys/sealing.js';
import type { Asker, Check, Factors } from './contract.js';
import { enrol, refusal } from './enrolment.js';
import { waitAfter, withGuess, withoutGuess } from './guesses.js';
import type { FactorParts } from './parts.js';
import type { Decision, StoredTotp } from './records.js';
import type { Scope } from './tickets.js';
import { tidyCode } from './typed-code.js';

const SETTINGS = { algorithm: 'SHA1', digits: 6, period: 30 };
/** RFC 4226 §4 recommends 160 bits. */
const SECRET_BYTES = 20;
const CODE = /^[0-9]{6}$/;

export interface Totp extends Pick<Factors, 'offerTotp' | 'addTotp'> {
  checkTotp: (user: User, code: string) => Promise<Check>;
}

const scopeOf = (user: User, { binding }: Asker): Scope => ({ purpose: 'add-totp', userId: user.id, binding });

/** The time step that the code belongs to, if that is the present one or next to it (RFC 6238 §5.2). */
async function stepOf(code: string, base32: string, now: number): Promise<number | undefined> {
  if (!CODE.test(code)) return undefined;
  const { Secret, TOTP } = await import('otpauth');
  const secret = Secret.fromBase32(base32);
  const delta = TOTP.validate({ ...SETTINGS, token: code, secret, timestamp: now, window: 1 });
  return delta === null ? undefined : TOTP.counter({ period: SETTINGS.period, timestamp: now }) + delta;
}

/** Apps split the label at its first colon, even an escaped one, and a host with a port has one. */
const labelPart = (text: string): string => text.replace(/[:\p{Surrogate}]/gu, ' ');

export function createTotp(parts: FactorParts): Totp {
  const { config, clock, records, tickets } = parts;
  const key = parts.keys.secret('totp-secrets');

  /** Stores the guess before it is looked at, so that parallel ones on any number of nodes cannot overdraw. */
  function countGuess(user: User, time: number): Promise<StoredTotp | Check> {
    return records.change(user.id, (now): Decision<StoredTotp | Check> => {
      const { totp } = now;
      if (!totp) return { outcome: { result: 'refused' } };
      const retryAfter = waitAfter(totp.guesses, time);
      if (retryAfter > 0) return { outcome: { result: 'throttled', retryAfter } };
      return { outcome: totp, next: { ...now, totp: { ...totp, guesses: withGuess(totp.guesses, time) } } };
    });
  }

  return {
    async offerTotp(user, asker, sealed = '') {
      const [{ Secret, TOTP }, { resetAt }] = await Promise.all([import('otpauth'), records.read(user.id)]);
      const scope = scopeOf(user, asker);
      const earlier = tickets.open(scope, sealed);
      const holds = earlier !== undefined && earlier.resetAt === resetAt && !(await tickets.isSpent(earlier));
      const secret = holds ? earlier.offered : new Secret({ size: SECRET_BYTES }).base32;
      const names = { issuer: labelPart(config.branding.name), label: labelPart(user.username) };
      return {
        secret,
        uri: new TOTP({ ...SETTINGS, ...names, secret }).toString(),
        ticket: holds ? sealed : tickets.issue(scope, { offered: secret, resetAt }).sealed,
      };
    },

    async addTotp(user, { ticket: sealed, code, onlyFirst }, asker) {
      const ticket = tickets.open(scopeOf(user, asker), sealed);
      if (!ticket) return refusal('expired');
      const lastStep = await stepOf(tidyCode(code), ticket.offered, clock());
      if (lastStep === undefined) return refusal('wrong');
      const sealedSecret = seal(key, user.id, ticket.offered);
      const totp: StoredTotp = { sealedSecret, createdAt: new Date(clock()).toISOString(), lastStep, guesses: [] };
      return enrol(parts, user, { kind: 'totp', ticket, onlyFirst, addTo: (now) => ({ ...now, totp }) }, asker);
    },

    async checkTotp(user, code) {
      if (!CODE.test(code)) return { result: 'refused' };
      const time = clock();
      const counted = await countGuess(user, time);
      if ('result' in counted) return counted;
      const secret = unseal(key, user.id, counted.sealedSecret);
      const step = secret === undefined ? undefined : await stepOf(code, secret, time);
      if (step === undefined) return { result: 'refused' };

      return records.change(user.id, (now): Decision<Check> => {
        if (now.totp?.sealedSecret !== counted.sealedSecret) return { outcome: { result: 'refused' } };
        const { lastStep, guesses } = now.totp;
        // A code that was used already, as by a double click, is refused but was no guess.
        const totp = { ...now.totp, lastStep: Math.max(lastStep, step), guesses: withoutGuess(guesses, time) };
        return { outcome: { result: step > lastStep ? 'ok' : 'refused' }, next: { ...now, totp } };
      });
    },
  };
}
