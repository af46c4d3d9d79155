/** A failure that the operator can mend. The command line prints its message alone and exits with 1. */
export class IssuantError extends Error {
  override name = 'IssuantError';

  constructor(
    readonly code: string,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** Wrong usage or configuration, one line for each problem. The command line exits with 2. */
export class ConfigError extends IssuantError {
  override name = 'ConfigError';

  constructor(
    readonly problems: readonly string[],
    options?: ErrorOptions,
  ) {
    super('invalid_config', problems.join('\n'), options);
  }
}
