import { createPrivateKey, createPublicKey, sign, verify, type KeyObject } from 'node:crypto';
import { z } from 'zod';
import { IssuantError } from '../config/errors.js';
import { decodeText } from '../config/text-file.js';
import { thumbprintOf, type NamedKey } from './signing-key.js';

export const MAX_KEY_FILE_BYTES = 256 * 1024;

const MIN_BITS = 2048;
const MAX_BITS = 8192;
const KID = /^[\x20-\x7e]{1,200}$/;
const PEM_HEADER = /-----BEGIN ([A-Z0-9 ]{1,40})-----/g;
const AS_PEM = 'Convert it with: openssl pkey -in FILE -out key.pem';

const text = z.string().optional();
const jwkSchema = z.looseObject({ kty: z.string(), kid: text, use: text, alg: text, d: text, p: text });
const jwkFileSchema = z.union([
  z.object({ keys: z.array(jwkSchema) }).transform(({ keys }) => keys),
  jwkSchema.transform((jwk) => [jwk]),
]);

interface Found {
  key: KeyObject;
  kid?: string;
}

// No cause is attached and nothing is quoted: a parser's message may hold a piece of the key.
const refusal = (message: string): IssuantError => new IssuantError('key_invalid', message);
const publicOnly = (): IssuantError =>
  refusal('The file holds only a public key or a certificate. Signing needs the private key.');
const notRsa = (): IssuantError =>
  refusal(
    'The key is not a plain RSA key. Issuant signs with RS256, so EC, EdDSA, RSA-PSS and shared keys cannot be used.',
  );
const damaged = (): IssuantError => refusal('The private key is damaged or cut short.');

function attempt<T>(step: () => T, failure: () => IssuantError): T {
  try {
    return step();
  } catch {
    throw failure();
  }
}

function fromPem(content: string): Found {
  const blocks = [...content.matchAll(PEM_HEADER)].map(({ 0: header, 1: label = '', index }) => ({
    label,
    start: index + header.length,
  }));
  if (blocks.length === 0)
    throw refusal('The file is neither PEM (-----BEGIN PRIVATE KEY-----) nor a JWK, which starts with {.');
  const [block, ...others] = blocks.filter(({ label }) => label.endsWith('PRIVATE KEY'));
  if (!block) throw publicOnly();
  if (others.length > 0) throw refusal('The file holds several private keys. Import one at a time.');
  const { label, start } = block;
  if (label.startsWith('ENCRYPTED') || content.includes('Proc-Type: 4,ENCRYPTED')) {
    throw refusal(`The key is encrypted with a passphrase. ${AS_PEM}`);
  }
  if (label.startsWith('OPENSSH'))
    throw refusal("The key is in OpenSSH's format. Convert a copy with: ssh-keygen -p -m PEM -f COPY");
  if (label !== 'PRIVATE KEY' && label !== 'RSA PRIVATE KEY') throw notRsa();
  const end = content.indexOf('-----END', start);
  if (end < 0) throw damaged();
  // Keys that went through YAML, JSON or a variable come indented, on one line, or with `\n` spelled out.
  const der = Buffer.from(content.slice(start, end).replace(/\\[rn]|\s/g, ''), 'base64');
  const type = label === 'PRIVATE KEY' ? 'pkcs8' : 'pkcs1';
  return { key: attempt(() => createPrivateKey({ key: der, format: 'der', type }), damaged) };
}

function fromJwk(content: string, wanted?: string): Found {
  const all = attempt(
    () => jwkFileSchema.parse(JSON.parse(content)),
    () =>
      refusal('The file starts like JSON, but is not a well-formed JWK or JWKS: strict JSON, with a kty in each key.'),
  );
  if (all.length === 0) throw refusal('The JWKS holds no key.');
  const usable = all.filter(({ d, kty }) => d !== undefined || kty === 'oct');
  if (usable.length === 0) throw publicOnly();
  const [jwk, ...others] = all.length > 1 && wanted !== undefined ? usable.filter(({ kid }) => kid === wanted) : usable;
  if (!jwk) throw refusal('The JWKS holds no private key with that kid.');
  if (others.length > 0) throw refusal('The JWKS holds several private keys. Choose one with --kid.');
  if (jwk.kty !== 'RSA')
    throw jwk.n === undefined ? notRsa() : refusal('The JWK needs "kty": "RSA", spelled exactly so.');
  if ((jwk.use ?? 'sig') !== 'sig' || (jwk.alg ?? 'RS256') !== 'RS256') {
    throw refusal("The JWK's `use` or `alg` marks it for something other than RS256 signatures.");
  }
  if (jwk.p === undefined) throw refusal('The JWK needs p, q, dp, dq and qi beside d.');
  return { key: attempt(() => createPrivateKey({ key: jwk, format: 'jwk' }), damaged), kid: jwk.kid };
}

function checkStrength(key: KeyObject): void {
  if (key.asymmetricKeyType !== 'rsa') throw notRsa();
  const { modulusLength: bits = 0, publicExponent = 0n } = key.asymmetricKeyDetails ?? {};
  if (bits < MIN_BITS || bits > MAX_BITS)
    throw refusal(`The key has ${bits} bits. It needs ${MIN_BITS} to ${MAX_BITS}.`);
  // FIPS 186-5 §5.4
  if (publicExponent < 65537n) throw refusal("The key's public exponent is below 65537, which is unsafe.");
  const probe = Buffer.from('issuant');
  if (!attempt(() => verify('sha256', probe, createPublicKey(key), sign('sha256', probe, key)), damaged))
    throw damaged();
}

/** The private RSA key in a PEM, JWK or JWKS file. `kid` names it, or picks it from a JWKS of several. */
export function readKeyFile(bytes: Uint8Array, kid?: string): NamedKey {
  if (bytes.length > MAX_KEY_FILE_BYTES) throw refusal('The key file is larger than 256 KiB.');
  if (bytes[0] === 0x30 && bytes[1] === 0x82) {
    throw refusal('The file is binary (DER or PKCS #12). Convert it to PEM with `openssl pkey` or `openssl pkcs12`.');
  }
  const content = decodeText(bytes, 'The key file').trim();
  if (!content) throw refusal('The key file is empty.');
  const found = /^[{[]/.test(content) ? fromJwk(content, kid) : fromPem(content);
  checkStrength(found.key);
  const pem = found.key.export({ type: 'pkcs8', format: 'pem' }).toString();
  const name = kid ?? found.kid ?? thumbprintOf(pem);
  if (!KID.test(name)) throw refusal('A kid has 1 to 200 printable ASCII characters. Give another with --kid.');
  return { kid: name, pem };
}
