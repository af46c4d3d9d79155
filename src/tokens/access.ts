import type { Method } from '../config/assurance.js';
import type { Api, Client, Json, User } from '../config/model.js';

/** What a client asks for. */
export interface Ask {
  scopes: string[];
  /** The values of `resource` and `audience`. */
  targets: string[];
}

/** How and when a user signed in. */
export interface Authentication {
  /** Without it, a password. */
  amr?: readonly Method[];
  /** Seconds since the epoch. */
  authTime?: number;
}

/** What one access token gives. */
export interface Access {
  client: Client;
  /** Absent when the client acts for itself. */
  user?: User;
  /** Given with `user`. */
  authentication?: Authentication;
  /** Absent when the token is for the issuer alone. */
  api?: Api;
  scopes: string[];
  /** The sign-in that the token came from. */
  grantId?: string;
  /** The services that act for the user (RFC 8693 §4.1). */
  act?: Json;
  /** The latest `exp` that the token may have. */
  notAfter?: number;
  /** The thumbprint of the DPoP key that the token is bound to. */
  jkt?: string;
}
