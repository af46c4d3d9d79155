import { base64url, calculateJwkThumbprint, EmbeddedJWK, jwtVerify, type JWTVerifyResult } from 'jose';
import { invalidProof, type Refusal } from './refusal.js';
import { ALGORITHMS } from './token-kind.js';

const MAX_LENGTH = 8 * 1024;
/** How far `iat` may be from now, either way. */
const WINDOW_MS = 60_000;

/** A request's DPoP header, and what the proof in it must say. */
export interface ProofRequest {
  proof: string | null | undefined;
  method: string | undefined;
  /** Any of these, without a query. */
  urls: readonly string[];
}

export interface Proof {
  ok: true;
  /** Of fixed length, and unique to the key and `jti`. */
  id: string;
  /** From then on the proof is too old, in milliseconds since the epoch. */
  expiresAt: number;
}

async function sha256(text: string): Promise<string> {
  return base64url.encode(new Uint8Array(await crypto.subtle.digest('SHA-256', new TextEncoder().encode(text))));
}

function withoutQuery(address: unknown): string | undefined {
  if (typeof address !== 'string' || !URL.canParse(address)) return undefined;
  return Object.assign(new URL(address), { search: '', hash: '' }).href;
}

async function verified(proof: string, now: number): Promise<JWTVerifyResult | undefined> {
  try {
    // EmbeddedJWK refuses a private key.
    return await jwtVerify(proof, EmbeddedJWK, { typ: 'dpop+jwt', algorithms: ALGORITHMS, currentDate: new Date(now) });
  } catch {
    return undefined;
  }
}

/** RFC 9449 §4.3, all but replay. `jkt` is the thumbprint that the token is bound to. */
export async function verifyProof(
  { proof, method, urls }: ProofRequest,
  { token, jkt }: { token: string; jkt: string },
  now: number,
): Promise<Proof | Refusal> {
  // Repeated headers arrive joined by commas.
  if (!proof || proof.includes(',')) return invalidProof('Send exactly one proof in the DPoP header.');
  if (proof.length > MAX_LENGTH) return invalidProof('The proof is over 8 KiB.');
  const { payload, protectedHeader } = (await verified(proof, now)) ?? {};
  if (!payload || !protectedHeader?.jwk) {
    return invalidProof('The proof is not a JWT of the type dpop+jwt, signed by the public key in its jwk header.');
  }
  const { jti, iat, htm, htu, ath } = payload;
  if (typeof jti !== 'string' || jti === '') return invalidProof('The proof has no jti.');
  if (iat === undefined || Math.abs(now - iat * 1000) >= WINDOW_MS) {
    return invalidProof('The iat of the proof is not within 60 seconds of now.');
  }
  const named = withoutQuery(htu);
  if (!named || !urls.some((url) => withoutQuery(url) === named)) {
    return invalidProof('The htu of the proof is not the URL of this request.');
  }
  if (!method || htm !== method) return invalidProof('The htm of the proof is not the method of this request.');
  if (ath !== (await sha256(token))) return invalidProof('The ath of the proof is not the hash of this token.');
  if ((await calculateJwkThumbprint(protectedHeader.jwk).catch(() => undefined)) !== jkt) {
    return invalidProof('The proof is not signed by the key that the token is bound to.');
  }
  return { ok: true, id: await sha256(`${jkt}.${jti}`), expiresAt: Math.ceil(iat * 1000) + WINDOW_MS };
}
