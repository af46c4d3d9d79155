import { isUtf8 } from 'node:buffer';

/** How many colons of a Basic header may be the one between the id and the secret. */
const MAX_SPLITS = 8;
const BASIC = /^basic[ \t]+([a-z0-9+/]+={0,2})$/i;

/** One way to read what a client sent. An empty text stands for a part that is missing. */
export interface Reading {
  id: string;
  secret: string;
}

/** `secrets` are the readings of one secret: none, one, or its decoded and its raw form. */
export interface Credentials {
  id: string;
  secrets: string[];
  /** A JWT in place of a secret, not yet verified. */
  assertion?: string;
}

/** The message is fit for the caller, and does not depend on which clients exist. */
export class CredentialsError extends Error {
  readonly code = 'ERR_CLIENT_CREDENTIALS';
}

/** The readings on which the Authorization header and the body agree, the standard one first. */
export function readCredentials(authorization: string | undefined, body: URLSearchParams): Reading[] {
  const posted = { id: single(body, 'client_id'), secret: single(body, 'client_secret') };
  if (!authorization) return [posted];

  const ofClient = basicReadings(authorization).filter(({ id }) => agree(id, posted.id));
  if (ofClient.length === 0) throw new CredentialsError('The body and the Authorization header differ in client_id.');
  const readings = ofClient.filter(({ secret }) => agree(secret, posted.secret));
  if (readings.length === 0) {
    throw new CredentialsError('The body and the Authorization header differ in client_secret. Send it once.');
  }
  return readings.map(({ id, secret }) => ({ id: id || posted.id, secret: secret || posted.secret }));
}

/** Settles on the first reading that names a client, so that one request tries the secret of one client only. */
export async function chooseCredentials(
  readings: readonly Reading[],
  findClient: (id: string) => Promise<unknown>,
): Promise<Credentials> {
  const ids = [...new Set(readings.map(({ id }) => id))];
  const found = ids.length > 1 ? await Promise.all(ids.map(findClient)) : [];
  const id = ids.find((_, index) => found[index]) ?? ids[0] ?? '';
  const secrets = readings.filter((reading) => reading.id === id).map(({ secret }) => secret);
  return { id, secrets: [...new Set(secrets)].filter(Boolean) };
}

const agree = (one: string, other: string): boolean => !one || !other || one === other;

export function single(body: URLSearchParams, name: string): string {
  const values = body.getAll(name);
  const value = values.find(Boolean) ?? '';
  if (!values.every((other) => agree(value, other))) {
    throw new CredentialsError(`The parameter ${name} is repeated with different values.`);
  }
  return value;
}

/** RFC 6749 §2.3.1 form-encodes the id and the secret. curl, Postman and most HTTP libraries do not. */
function basicReadings(authorization: string): Reading[] {
  const bytes = Buffer.from(BASIC.exec(authorization)?.[1] ?? '', 'base64');
  // Python's requests sends Latin-1.
  const text = bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
  const raw: Reading[] = [];
  for (let at = text.indexOf(':'); at >= 0 && raw.length < MAX_SPLITS; at = text.indexOf(':', at + 1)) {
    raw.push({ id: text.slice(0, at), secret: text.slice(at + 1) });
  }
  const [first] = raw;
  if (!first) {
    throw new CredentialsError('The Authorization header must be Basic, then client_id:client_secret in base64.');
  }
  if (!/[%+]/.test(text)) return raw;
  try {
    return [{ id: formDecoded(first.id), secret: formDecoded(first.secret) }, ...raw];
  } catch {
    // A percent sign that starts no escape: nothing was encoded.
    return raw;
  }
}

const formDecoded = (text: string): string => decodeURIComponent(text.replaceAll('+', ' '));
