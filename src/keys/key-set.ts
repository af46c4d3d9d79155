import type { KeyObject } from 'node:crypto';

export interface PublicJwk {
  kty: 'RSA';
  use: 'sig';
  alg: 'RS256';
  kid: string;
  n: string;
  e: string;
}

export interface PublishedKey {
  kid: string;
  publicKey: KeyObject;
  jwk: PublicJwk;
}

export interface SigningKey extends PublishedKey {
  privateKey: KeyObject;
}

/** The keys of the issuer at one moment. A key set never changes: new keys come as a new set. */
export interface KeySet {
  /** `signingSince` is in milliseconds since the epoch. */
  signing: SigningKey & { signingSince: number };
  /** What the JWKS shows, with the signing key first. */
  published: PublishedKey[];
  /** Keys that have left the JWKS. They vouch for an `id_token_hint` and for nothing else. */
  hintOnly: PublishedKey[];
  /** 32 bytes for one purpose, such as `cookies`. Every node derives the same, for the whole life of the store. */
  secret(purpose: string): Buffer;
}
