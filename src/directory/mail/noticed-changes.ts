import type { AuditEvent } from '../../store/audit.js';

/** The audit events that a user is told of, each with the start of its sentence. */
export const NOTICED_CHANGES = {
  'user.password_set': 'Your password was changed',
  'user.totp_added': 'An authenticator app was set up',
  'user.totp_removed': 'Your authenticator app was removed',
  'user.passkey_added': 'A passkey was added',
  'user.passkey_removed': 'A passkey was removed',
  'user.recovery_codes_renewed': 'Your recovery codes were replaced',
  'user.factors_reset': 'An administrator reset your second factors',
};

export type NoticedChange = keyof typeof NOTICED_CHANGES;

export interface Notice {
  userId: string;
  change: NoticedChange;
}

const isNoticed = (change: string): change is NoticedChange => Object.hasOwn(NOTICED_CHANGES, change);

export function noticeOf(event: AuditEvent): Notice | undefined {
  if (event.event !== 'change' || event.user === undefined || !isNoticed(event.change)) return undefined;
  return { userId: event.user, change: event.change };
}
