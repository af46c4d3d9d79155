// Values here are ids and words of our own. Nothing that a caller typed goes into an event unless it was found to exist.

/** The grant types that events and metrics name. Any other is `unknown`. */
export const GRANT_LABELS = [
  'client_credentials',
  'authorization_code',
  'refresh_token',
  'password',
  'device_code',
  'token_exchange',
  'unknown',
] as const;

export interface SignInEvent {
  event: 'sign_in';
  /** `second_factor_due`: the password was right, and is not enough. */
  result: 'ok' | 'refused' | 'throttled' | 'second_factor_due';
  /** What was checked in this step. */
  method: 'password' | 'code' | 'passkey';
  client?: string;
  user?: string;
}

export interface TokenEvent {
  event: 'token';
  result: 'issued' | 'refused';
  grant: (typeof GRANT_LABELS)[number];
  client?: string;
  user?: string;
  api?: string;
  scope?: string;
  tokenId?: string;
  grantId?: string;
  error?: string;
  /** How the client authenticated, where that was not by a secret. */
  credential?: 'private_key_jwt' | 'workload';
  workload?: { issuer?: string; subject?: string };
  dpop?: true;
}

export interface RevocationEvent {
  event: 'revocation';
  reason: 'refresh_replayed' | 'code_replayed' | 'signed_out' | 'asked_by_client';
  tokenId?: string;
  client?: string;
  user?: string;
  grantId?: string;
}

export interface KeyEvent {
  event: 'key';
  change: 'created' | 'rotated' | 'imported' | 'revoked' | 'removed' | 'resealed' | 'put_back';
  by: 'issuer' | 'operator';
  kid?: string;
}

export interface DevelopmentTokenEvent {
  event: 'development_token';
  change: 'created' | 'removed';
  tokenId: string;
}

export interface ChangeEvent {
  event: 'change';
  /** Such as `user.added` or `client.secret_rotated`. */
  change: `${'user' | 'client'}.${string}`;
  user?: string;
  client?: string;
  /** The names of the fields that changed, never their values. */
  fields?: string[];
  /** How many records a bulk change touched. */
  count?: number;
}

export interface DeviceEvent {
  event: 'device';
  result: 'requested' | 'approved' | 'denied' | 'wrong_code' | 'throttled';
  client?: string;
  user?: string;
  grantId?: string;
}

/** `actor` says who made a change. */
export type AuditEvent = { actor?: string } & (
  ChangeEvent | DeviceEvent | SignInEvent | TokenEvent | RevocationEvent | KeyEvent | DevelopmentTokenEvent
);

/** Records one event. It never fails and never waits. */
export type Audit = (event: AuditEvent) => void;
