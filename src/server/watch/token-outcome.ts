import type { TokenEvent } from '../../store/audit.js';

const ERROR_BY_STATUS: Record<number, string> = {
  404: 'not_found',
  429: 'too_many_requests',
  500: 'server_error',
  503: 'temporarily_unavailable',
};

/** The one event of a token request: what is known of it, if it got that far, with the result that the caller got. */
export function tokenOutcome(known: TokenEvent | undefined, status: number, error: string | undefined): TokenEvent {
  if (known?.result === 'issued' && status === 200) return known;
  const { grant = 'unknown', client, user, grantId } = known ?? {};
  const reason = error ?? ERROR_BY_STATUS[status] ?? 'invalid_request';
  return { event: 'token', result: 'refused', grant, client, user, grantId, error: reason };
}
