import { sign } from 'node:crypto';
import type { SigningKey } from '../keys/key-set.js';
import type { Claims } from './claims.js';

/** RS256. The callback form runs on the thread pool, and costs less per call than Web Crypto. */
export function signRs256(key: SigningKey, data: Uint8Array): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    sign('sha256', data, key.privateKey, (error, signature) => {
      if (error) reject(error);
      else resolve(signature);
    });
  });
}

const encoded = (part: object): string => Buffer.from(JSON.stringify(part)).toString('base64url');

export const jwtHeader = (key: SigningKey, typ: string): string => encoded({ alg: 'RS256', typ, kid: key.kid });

/** A caller that signs all the time keeps its `jwtHeader`. */
export async function signUnder(header: string, key: SigningKey, claims: Claims): Promise<string> {
  const signed = `${header}.${encoded(claims)}`;
  return `${signed}.${(await signRs256(key, Buffer.from(signed))).toString('base64url')}`;
}

export function signJwt(key: SigningKey, typ: string, claims: Claims): Promise<string> {
  return signUnder(jwtHeader(key, typ), key, claims);
}
