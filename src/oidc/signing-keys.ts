import type { KeyObject } from 'node:crypto';
import type { ExternalSigningKey as EngineKey } from 'oidc-provider';
import type { KeySet, PublishedKey, SigningKey } from '../keys/key-set.js';
import { signRs256 } from '../tokens/signature.js';
import { ExternalSigningKey } from './engine-internals.js';

class RingKey extends ExternalSigningKey {
  constructor(
    private readonly key: PublishedKey,
    private readonly signing: SigningKey,
  ) {
    super();
  }

  override get kid(): string {
    return this.key.kid;
  }

  override get alg(): string {
    return 'RS256';
  }

  override keyObject(): KeyObject {
    return this.key.publicKey;
  }

  override sign(data: Uint8Array): Promise<Uint8Array> {
    if (this.key.kid !== this.signing.kid) throw new Error(`The key ${this.key.kid} is published but does not sign.`);
    return signRs256(this.signing, data);
  }
}

/**
 * The engine signs with the first key, and never holds a private one. All that it verifies with these keys is an
 * `id_token_hint`. response-headers.ts keeps the hint-only ones out of the JWKS.
 */
export function engineKeys({ signing, published, hintOnly }: KeySet): EngineKey[] {
  return [...published, ...hintOnly].map((key) => new RingKey(key, signing));
}
