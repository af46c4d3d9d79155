// What a user holds: an authenticator app and a passkey. Neither uses the libraries that the issuer checks them with.
import { createHash, createHmac, generateKeyPairSync, randomBytes, sign } from 'node:crypto';

export const TOTP_STEP_MS = 30_000;

const BASE32 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ234567';

export function secretBytes(base32) {
  const bits = [...base32.replace(/\s/g, '').toUpperCase()]
    .map((letter) => BASE32.indexOf(letter).toString(2).padStart(5, '0'))
    .join('');
  return Buffer.from(bits.match(/.{8}/g).map((byte) => parseInt(byte, 2)));
}

/** Each step's code works once, the enrolling one too: ask for `now + TOTP_STEP_MS`, or move the clock. */
export function totpCode(secret, now = Date.now()) {
  const step = Buffer.alloc(8);
  step.writeBigUInt64BE(BigInt(Math.floor(now / TOTP_STEP_MS)));
  const mac = createHmac('sha1', secretBytes(secret)).update(step).digest();
  return String((mac.readUInt32BE(mac[19] & 15) & 0x7fffffff) % 1e6).padStart(6, '0');
}

/** Six digits that are right in no step near `now`. */
export function wrongTotpCode(secret, now = Date.now()) {
  const right = [-2, -1, 0, 1, 2].map((steps) => totpCode(secret, now + steps * TOTP_STEP_MS));
  return [...'012345'].map((digit) => digit.repeat(6)).find((code) => !right.includes(code));
}

const sha256 = (data) => createHash('sha256').update(data).digest();
const fromText = (text) => Buffer.from(text, 'base64url');
const toText = (bytes) => bytes.toString('base64url');
const parsed = (options) => (typeof options === 'string' ? JSON.parse(options) : options);

function cbor(value) {
  function head(major, size) {
    if (size < 24) return Buffer.from([(major << 5) | size]);
    return Buffer.from(size < 256 ? [(major << 5) | 24, size] : [(major << 5) | 25, size >> 8, size & 255]);
  }
  if (typeof value === 'number') return value < 0 ? head(1, -1 - value) : head(0, value);
  if (typeof value === 'string') return Buffer.concat([head(3, value.length), Buffer.from(value)]);
  if (Buffer.isBuffer(value)) return Buffer.concat([head(2, value.length), value]);
  if (Array.isArray(value)) return Buffer.concat([head(4, value.length), ...value.map(cbor)]);
  const entries = value instanceof Map ? [...value] : Object.entries(value);
  return Buffer.concat([head(5, entries.length), ...entries.flat().map(cbor)]);
}

const numbered = (labels, values) => new Map(labels.map((label, index) => [label, values[index]]));
const ALGORITHMS = {
  ES256: {
    pair: ['ec', { namedCurve: 'P-256' }],
    hash: 'sha256',
    cose: ({ x, y }) => numbered([1, 3, -1, -2, -3], [2, -7, 1, fromText(x), fromText(y)]),
  },
  Ed25519: { pair: ['ed25519'], hash: null, cose: ({ x }) => numbered([1, 3, -1, -2], [1, -8, 6, fromText(x)]) },
  RS256: {
    pair: ['rsa', { modulusLength: 2048 }],
    hash: 'sha256',
    cose: ({ n, e }) => numbered([1, 3, -1, -2], [3, -257, fromText(n), fromText(e)]),
  },
};

/**
 * A passkey in software, in a browser at `url`. `create` and `get` take a challenge's `options` and return the JSON that
 * the form posts. Settings, for the passkey or for one answer: `verified`, `present`, `counter`, `rpId`, `userHandle`,
 * `clientData` (members laid over it) and `attestation`. With `counts`, its counter rises as a security key's does.
 */
export function createPasskey(url, { id = toText(randomBytes(32)), algorithm = 'ES256', counts, ...defaults } = {}) {
  const { pair, hash, cose } = ALGORITHMS[algorithm];
  const { publicKey, privateKey } = generateKeyPairSync(...pair);
  let uses = 0;
  let userHandle;

  function begin(type, { challenge, rp, rpId }, { verified = true, present = true, ...settings }, attested) {
    const clientData = { type, challenge, origin: new URL(url).origin, crossOrigin: false, ...settings.clientData };
    const state = Buffer.from([(present ? 1 : 0) | (verified ? 4 : 0) | (attested ? 64 : 0), 0, 0, 0, 0]);
    state.writeUInt32BE(settings.counter ?? (counts ? ++uses : 0), 1);
    const authData = Buffer.concat([sha256(settings.rpId ?? rpId ?? rp.id), state, attested ?? Buffer.alloc(0)]);
    return { client: Buffer.from(JSON.stringify(clientData)), authData };
  }

  function answer(client, rest) {
    const response = { clientDataJSON: toText(client), ...rest };
    return JSON.stringify({ id, rawId: id, type: 'public-key', response, clientExtensionResults: {} });
  }

  return {
    id,

    create(options, overrides) {
      const settings = { attestation: { fmt: 'none', attStmt: {} }, ...defaults, ...overrides };
      const rawId = fromText(id);
      const key = cbor(cose(publicKey.export({ format: 'jwk' })));
      const attested = Buffer.concat([Buffer.alloc(16), Buffer.from([rawId.length >> 8, rawId.length]), rawId, key]);
      const { client, authData } = begin('webauthn.create', parsed(options), settings, attested);
      userHandle = parsed(options).user.id;
      const attestationObject = toText(cbor({ ...settings.attestation, authData }));
      return answer(client, { attestationObject, transports: ['internal'] });
    },

    get(options, overrides) {
      const settings = { userHandle, ...defaults, ...overrides };
      const { client, authData } = begin('webauthn.get', parsed(options), settings);
      const signature = toText(sign(hash, Buffer.concat([authData, sha256(client)]), privateKey));
      return answer(client, { authenticatorData: toText(authData), signature, userHandle: settings.userHandle });
    },
  };
}
