// How sure a sign-in is of its user, and how sure it has to be.
import type { Client, Config, User } from './model.js';

/** RFC 8176. `otp` is a TOTP or recovery code; `pop`, from OpenID EAP ACR Values, is a passkey. */
export type Method = 'pwd' | 'otp' | 'pop' | 'mfa';
export type SecondFactor = 'otp' | 'pop';

export const BY_PASSWORD: readonly Method[] = ['pwd'];
/** The device is one factor, and the PIN or fingerprint that unlocked it another. */
export const BY_PASSKEY: readonly Method[] = ['pop', 'mfa'];

export const ACR = { password: 'urn:issuant:acr:password', mfa: 'urn:issuant:acr:mfa' } as const;

export const withSecondFactor = (factor: SecondFactor): readonly Method[] => ['pwd', factor, 'mfa'];
export const isMultiFactor = (amr: readonly string[] = []): boolean => amr.includes('mfa');
export const acrOf = (amr?: readonly string[]): string => (isMultiFactor(amr) ? ACR.mfa : ACR.password);

/** Whether a request's `acr_values` names the level of a second factor. */
export const asksForMfa = (acrValues: unknown): boolean =>
  typeof acrValues === 'string' && acrValues.split(' ').includes(ACR.mfa);

/** Any one of the issuer, the user's roles and the client can require it, and none can waive it. */
export function requiresMfa(config: Config, user: Pick<User, 'roles'>, client?: Pick<Client, 'mfa'>): boolean {
  return (
    config.mfa === 'required' ||
    client?.mfa === 'required' ||
    user.roles.some((role) => config.roles.get(role)?.mfa === 'required')
  );
}

/** Whether a sign-in with these methods is too weak for what is required now, whatever was required then. */
export function lacksMfa(
  config: Config,
  user: Pick<User, 'roles'>,
  client: Client | undefined,
  amr: readonly string[] | undefined,
): boolean {
  return !isMultiFactor(amr) && requiresMfa(config, user, client);
}

/** For how many seconds after a sign-in its user may change a credential. */
export const RECENT_SIGN_IN = 10 * 60;
