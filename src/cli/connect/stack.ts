import { urlBelow } from '../../config/issuer-url.js';
import type { Api } from '../../config/model.js';
import { ROUTES } from '../../oidc/routes.js';

/** What an API has to know in order to accept tokens. */
export interface Connection {
  issuer: string;
  api: Api;
  /** The name of the ASP.NET Core authentication scheme. */
  scheme: string;
}

/** One framework that `issuant connect` knows. */
export interface Stack {
  /** Where the lines go, and what they need. */
  usage: string;
  lines: (connection: Connection) => string[];
  /** Each way in which the API's tokens do not suit it, with the fix. */
  mismatches: (api: Api) => string[];
  /** What to change in the lines so that keys are fetched from one of the `internalUrls`. */
  internally: (url: string) => string;
}

export const jwksUriOf = (base: string): string => urlBelow(base, ROUTES.jwks);

/** A token's `aud` holds all of its API's audiences, so a validator that takes one may take any. */
export const mainAudienceOf = (api: Api): string => api.audiences[0] ?? api.name;

/** A string literal that JavaScript, Python, Go and YAML all read alike, with no invisible character left raw. */
export function literal(value: string): string {
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(value).replace(/[\u007f-\u009f\u2028-\u202e\u2066-\u2069\ufeff]/g, escaped);
}

export const listLiteral = (values: readonly string[]): string => `[${values.map(literal).join(', ')}]`;
