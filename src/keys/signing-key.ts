import { createHash, createPrivateKey, createPublicKey, generateKeyPair } from 'node:crypto';
import { promisify } from 'node:util';
import type { PublishedKey, SigningKey } from './key-set.js';

/** `pem` is PKCS #8 for a key that signs or will sign, and only the public half for one that has stopped. */
export interface NamedKey {
  kid: string;
  pem: string;
}

/** A new RSA-2048 key, made off the event loop and named by its thumbprint. */
export async function generateKey(): Promise<NamedKey> {
  const { privateKey: pem } = await promisify(generateKeyPair)('rsa', {
    modulusLength: 2048,
    publicKeyEncoding: { type: 'spki', format: 'pem' },
    privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
  });
  const kid = thumbprintOf(pem);
  // On the command line of an urgent `keys revoke`, such a kid would read as an option.
  return kid.startsWith('-') ? generateKey() : { kid, pem };
}

/** The key that signs first, and the one after it. */
export type FirstKeys = [current: NamedKey, next: NamedKey];

export function generateFirstKeys(): Promise<FirstKeys> {
  return Promise.all([generateKey(), generateKey()]);
}

function publicNumbers(pem: string): { n: string; e: string } {
  const { n, e } = createPublicKey(pem).export({ format: 'jwk' });
  if (n === undefined || e === undefined) throw new TypeError('A signing key must be an RSA key.');
  return { n, e };
}

/** RFC 7638. It tells a key whatever its `kid`. */
export function thumbprintOf(pem: string): string {
  const { n, e } = publicNumbers(pem);
  return createHash('sha256')
    .update(JSON.stringify({ e, kty: 'RSA', n }))
    .digest('base64url');
}

export function publicPemOf(pem: string): string {
  return createPublicKey(pem).export({ type: 'spki', format: 'pem' }).toString();
}

export function loadPublicKey({ kid, pem }: NamedKey): PublishedKey {
  return {
    kid,
    publicKey: createPublicKey(pem),
    jwk: { kty: 'RSA', use: 'sig', alg: 'RS256', kid, ...publicNumbers(pem) },
  };
}

export function loadSigningKey(key: NamedKey): SigningKey {
  return { ...loadPublicKey(key), privateKey: createPrivateKey(key.pem) };
}
