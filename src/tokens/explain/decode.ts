import { isUtf8 } from 'node:buffer';
import { failed, type Finding } from './finding.js';
import { MAX_DEPTH, parseObject, type JsonObject } from './json.js';

export interface Jwt {
  kind: 'jwt';
  header: JsonObject;
  claims: JsonObject;
}

export interface OtherToken {
  kind: 'jwe' | 'refresh_token' | 'opaque' | 'malformed';
  header?: JsonObject;
  finding: Finding;
}

const REFRESH_TOKEN = /^[\w-]{22}\.\d{1,15}\.[\w-]{43}$/;

function decodePart(part = ''): JsonObject | undefined {
  const bytes = Buffer.from(part, 'base64url');
  return isUtf8(bytes) ? parseObject(new TextDecoder().decode(bytes)) : undefined;
}

/** Reads a token without trusting it, or says what it is if it is no signed JWT. */
export function decodeToken(token: string): Jwt | OtherToken {
  const parts = token.split('.');
  const header = decodePart(parts[0]);
  const other = (kind: OtherToken['kind'], message: string, fix: string): OtherToken => ({
    kind,
    header: parts.length > 1 ? header : undefined,
    finding: failed('format', kind, `Not a signed JWT: ${message}.`, fix),
  });
  const malformed = (cause: string): OtherToken =>
    other('malformed', cause, 'Copy one whole token again, with nothing before or after it.');

  if (REFRESH_TOKEN.test(token)) {
    const fix = 'Send the access_token. A refresh token goes only to the token endpoint, which gives a new one for it.';
    return other('refresh_token', 'it has the form of an Issuant refresh token', fix);
  }
  if (parts.length === 5 && header?.enc !== undefined) {
    const fix = 'Ask the issuer for a signed access token, usually by naming the API as `audience` or `resource`.';
    return other('jwe', 'it is encrypted (a JWE), so only its recipient can read it', fix);
  }
  if (!header && !token.includes('eyJ')) {
    const fix = 'Ask for a JWT by naming the API as `audience` or `resource`, or have the API use introspection.';
    return other('opaque', 'it is opaque, so only its issuer can read it', fix);
  }
  if (parts.length !== 3) return malformed(`a JWT has 3 parts with dots between them, and this has ${parts.length}`);
  const stray = token.search(/[^\w.=-]/);
  if (stray >= 0) return malformed(`character ${stray + 1} is not base64url`);
  const claims = decodePart(parts[1]);
  if (header && claims) return { kind: 'jwt', header, claims };
  return malformed(`its ${header ? 'payload' : 'header'} is not a JSON object of at most ${MAX_DEPTH} levels`);
}
