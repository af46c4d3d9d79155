// The hashes that users bring from other systems. Costs are capped, since anyone who knows a name can make us pay them.
import { pbkdf2, timingSafeEqual } from 'node:crypto';
import { promisify } from 'node:util';
import { hashFault } from '../config/credentials.js';

/** Argon2id is the library's default algorithm. */
export const ARGON2_COST = { memoryCost: 19 * 1024, timeCost: 2, parallelism: 1 };

const MAX_BCRYPT_COST = 14;
/** Iterations times the blocks of output: PBKDF2 repeats its work for each block. */
const MAX_PBKDF2_WORK = 2_000_000;
const DIGEST_BYTES = { sha1: 20, sha256: 32, sha512: 64 };

const BCRYPT = /^\$2[aby]\$(\d\d)\$[./A-Za-z\d]{53}$/;
const PBKDF2_PHC =
  /^\$pbkdf2-(sha1|sha256|sha512)\$i=(\d{1,10})(?:,l=\d{1,3})?\$([\w+/.=-]{1,200})\$([\w+/.=-]{1,200})$/;
const BASE64 = /^[A-Za-z\d+/]{40,400}={0,2}$/;

interface Pbkdf2 {
  digest: keyof typeof DIGEST_BYTES;
  iterations: number;
  salt: Buffer;
  key: Buffer;
}

/** Version 2 is a zero, a salt and a key. Version 3 is a one, then the function, iterations and salt length as uint32. */
function parseAspNetIdentity(bytes: Buffer): Pbkdf2 | undefined {
  if (bytes[0] === 0 && bytes.length === 49) {
    return { digest: 'sha1', iterations: 1000, salt: bytes.subarray(1, 17), key: bytes.subarray(17) };
  }
  const digest = (['sha1', 'sha256', 'sha512'] as const)[bytes.readUInt32BE(1)];
  if (bytes[0] !== 1 || !digest) return undefined;
  const keyStart = 13 + bytes.readUInt32BE(9);
  return {
    digest,
    iterations: bytes.readUInt32BE(5),
    salt: bytes.subarray(13, keyStart),
    key: bytes.subarray(keyStart),
  };
}

function parsePbkdf2(hash: string): Pbkdf2 | undefined {
  const [, name, iterations, salt = '', key = ''] = PBKDF2_PHC.exec(hash) ?? [];
  const digest = (['sha1', 'sha256', 'sha512'] as const).find((known) => known === name);
  const bytesOf = (text: string): Buffer => Buffer.from(text.replaceAll('.', '+'), 'base64');
  const parsed = digest
    ? { digest, iterations: Number(iterations), salt: bytesOf(salt), key: bytesOf(key) }
    : BASE64.test(hash)
      ? parseAspNetIdentity(Buffer.from(hash, 'base64'))
      : undefined;
  // A short key would let many passwords in, and an empty one any.
  return parsed && parsed.iterations > 0 && parsed.key.length >= 16 ? parsed : undefined;
}

/** What is wrong with a hash for a stored user, to follow its name in a sentence. */
export function storedHashFault(hash: string): string | undefined {
  if (hash.startsWith('$argon2')) return hashFault(hash);
  const bcryptCost = Number(BCRYPT.exec(hash)?.[1]);
  if (bcryptCost > MAX_BCRYPT_COST) return `costs too much to check. The limit for bcrypt is ${MAX_BCRYPT_COST}.`;
  if (bcryptCost >= 4) return undefined;
  const parsed = parsePbkdf2(hash);
  if (!parsed) return 'is not a whole Argon2, bcrypt, PBKDF2 or ASP.NET Identity hash.';
  const most = Math.floor(MAX_PBKDF2_WORK / Math.ceil(parsed.key.length / DIGEST_BYTES[parsed.digest]));
  return parsed.iterations > most ? `costs too much to check. The limit is ${most} iterations.` : undefined;
}

/** Whether the hash is of another kind or cost than a new one would be. */
export function needsRehash(hash: string): boolean {
  const { memoryCost, timeCost, parallelism } = ARGON2_COST;
  return !hash.startsWith(`$argon2id$v=19$m=${memoryCost},t=${timeCost},p=${parallelism}$`);
}

/** Checks the password exactly as given. A hash that has a fault matches nothing. */
export async function verifyStoredHash(hash: string, password: string): Promise<boolean> {
  if (storedHashFault(hash)) return false;
  if (hash.startsWith('$argon2')) return (await import('@node-rs/argon2')).verify(hash, password);
  const parsed = parsePbkdf2(hash);
  if (!parsed) return (await import('@node-rs/bcrypt')).verify(password, hash);
  const { digest, iterations, salt, key } = parsed;
  return timingSafeEqual(await promisify(pbkdf2)(password, salt, iterations, key.length, digest), key);
}
