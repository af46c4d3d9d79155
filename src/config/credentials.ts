import { MAX_SECRET_LENGTH } from './limits.js';

const MIN_SECRET_LENGTH = 16;
const MIN_PASSWORD_LENGTH = 8;
const MAX_COST = { memoryKiB: 262_144, passes: 16, lanes: 16 };
const ARGON2 =
  /^\$argon2(?:id|i|d)\$v=19\$([mtp]=[1-9]\d*(?:,[mtp]=[1-9]\d*){2})\$([A-Za-z\d+/]{11,64})\$([A-Za-z\d+/]{22,86})$/;

export function secretFault(secret: string, development: boolean): string | undefined {
  // RFC 6749 Appendix A.2.
  if (!/^[ -~]+$/.test(secret)) return 'can hold only printable ASCII characters, with no line break.';
  return lengthFault(secret, MIN_SECRET_LENGTH, development);
}

export function passwordFault(password: string, development: boolean): string | undefined {
  if (/[\r\n]/.test(password)) return 'holds a line break, which nobody can type into the sign-in form.';
  return lengthFault(password, MIN_PASSWORD_LENGTH, development);
}

function lengthFault(value: string, least: number, development: boolean): string | undefined {
  if (value.length > MAX_SECRET_LENGTH) return `is longer than ${MAX_SECRET_LENGTH} characters.`;
  if (development || Array.from(value).length >= least) return undefined;
  return `is shorter than ${least} characters. Use a longer one, or set development: true.`;
}

/** The cost is capped because anyone who knows a name can make the server pay it. */
export function hashFault(hash: string): string | undefined {
  const [, costs = '', ...encoded] = ARGON2.exec(hash) ?? [];
  const cost = (name: string): number => Number(new RegExp(`${name}=(\\d+)`).exec(costs)?.[1]);
  const [memory, passes, lanes] = [cost('m'), cost('t'), cost('p')];
  if (!(passes > 0 && memory >= 8 * lanes && encoded.every(isBase64))) {
    return 'must be an Argon2 hash that starts with $argon2id$v=19$. Make one with `issuant hash`.';
  }
  if (memory > MAX_COST.memoryKiB || passes > MAX_COST.passes || lanes > MAX_COST.lanes) {
    return `costs too much to check. The limits are m=${MAX_COST.memoryKiB}, t=${MAX_COST.passes} and p=${MAX_COST.lanes}.`;
  }
  return undefined;
}

function isBase64(text: string): boolean {
  return Buffer.from(text, 'base64').toString('base64').replaceAll('=', '') === text;
}
