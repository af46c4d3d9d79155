const MAX_QUOTED_LENGTH = 100;

/** A request that gets no token. The message is for the client's developer. */
export class Refusal extends Error {
  override name = 'Refusal';

  constructor(
    readonly code: 'invalid_request' | 'invalid_scope' | 'invalid_target' | 'invalid_grant',
    message: string,
  ) {
    super(message);
  }
}

/** Names for an `error_description`, which RFC 6749 §5.2 limits to ASCII without quotes and backslashes. */
export function listed(names: readonly string[]): string {
  return names.map((name) => name.slice(0, MAX_QUOTED_LENGTH).replace(/[^ !#-[\]-~]/g, '?')).join(', ');
}
