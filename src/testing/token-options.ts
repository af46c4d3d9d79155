// Apart from order.ts, whose declarations would make a user's compiler need Node's types.
import type { CustomClaims } from '../config/model.js';

export interface TokenOptions {
  /** An API's name or audience, or any other text. Default: the only API, or the one that the scopes belong to. */
  audience?: string | readonly string[];
  /** A declared user, or any other name, which becomes the `sub`. Default: `tester`. */
  name?: string;
  scopes?: readonly string[];
  /** Default: those of the declared user. */
  roles?: readonly string[];
  claims?: CustomClaims;
  /** Gives the `amr` and `acr` of a sign-in with a second factor. Default: those of a password alone. */
  mfa?: boolean;
  /** Seconds or a duration such as `90m`, from `notBefore` or else from now. A negative one gives an expired token. */
  expiresIn?: number | string;
  /** A date, or milliseconds since 1970. */
  expiresAt?: Date | number;
  /** A date, or milliseconds since 1970. */
  notBefore?: Date | number;
}
