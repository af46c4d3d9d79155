import { IssuantError } from '../config/errors.js';

/** A request that may work later. The message is fit for the caller. */
export class LimitError extends IssuantError {
  override name = 'LimitError';
  /** 429 when this caller has asked for too much, 503 when all callers together have. */
  readonly status: 429 | 503;
  /** In seconds. */
  readonly retryAfter: number;

  constructor(status: 429 | 503, message: string, waitMs: number) {
    super(status === 429 ? 'too_many_requests' : 'temporarily_unavailable', message);
    this.status = status;
    this.retryAfter = Math.max(1, Math.ceil(waitMs / 1000));
  }
}
