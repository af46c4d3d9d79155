import { InvalidArgumentError } from 'commander';
import { parseDuration } from '../../config/duration.js';
import { ConfigError } from '../../config/errors.js';
import { MAX_DEPTH } from '../../config/limits.js';
import type { CustomClaims, Json } from '../../config/model.js';

const DATE = /^(\d{4})([-/])(\d\d)\2(\d\d)(?:[ T](\d\d:\d\d)(?:(:\d\d)(?:\.\d{1,9})?)? ?(Z|[+-]\d\d(?::?\d\d)?)?)?$/;

export const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

/** Milliseconds since the epoch. A time without an offset is UTC. */
export function parseDate(text: string): number {
  const [, year, , month, day, time = '00:00', seconds = ':00', zone = 'Z'] =
    DATE.exec(text.trim().toUpperCase()) ?? [];
  if (!year) {
    throw new InvalidArgumentError('Write it as 2027-01-31, "2027-01-31 14:30" (UTC) or 2027-01-31T14:30:00+01:00.');
  }
  const written = `${year}-${month}-${day}T${time}${seconds}`;
  const offset = zone === 'Z' ? zone : `${zone.slice(0, 3)}:${zone.length > 3 ? zone.slice(-2) : '00'}`;
  const moment = Date.parse(written + offset);
  // Date.parse takes 30 February for a day in March.
  if (Number.isNaN(moment) || !new Date(`${written}Z`).toISOString().startsWith(written)) {
    throw new InvalidArgumentError('There is no such date or time. The order is year, month, day.');
  }
  if (moment < 0) throw new InvalidArgumentError('It must not be before 1970.');
  return moment;
}

/** In milliseconds. */
export function parseValidFor(text: string): number {
  const seconds = parseDuration(text.trim());
  if (!seconds) throw new InvalidArgumentError('Write it as 90m or 1d2h, with d, h, m and s, from 1s to 100 years.');
  return seconds * 1000;
}

/** The same day of the month, or the last day of a month that is too short. */
function threeMonthsAfter(start: number): number {
  const date = new Date(start);
  const day = date.getUTCDate();
  date.setUTCMonth(date.getUTCMonth() + 3);
  if (date.getUTCDate() !== day) date.setUTCDate(0);
  return date.getTime();
}

export interface Validity {
  notBefore?: number;
  expiresOn?: number;
  validFor?: number;
}

export function expiryOf({ notBefore, expiresOn, validFor }: Validity, now: number): number {
  if (expiresOn !== undefined && validFor !== undefined) {
    throw new ConfigError(['--expires-on and --valid-for both set the expiry. Keep one.']);
  }
  const start = notBefore ?? now;
  const end = expiresOn ?? (validFor === undefined ? threeMonthsAfter(start) : start + validFor);
  if (end <= start) {
    const advice = notBefore === undefined ? 'now. For an expired token, add an earlier --not-before' : '--not-before';
    throw new ConfigError([`--expires-on must be later than ${advice}.`]);
  }
  if (end >= Date.UTC(10_000, 0)) throw new ConfigError(['A token must expire before the year 10000.']);
  return end;
}

function isSound(value: Json, depth: number): boolean {
  if (typeof value === 'number') return Math.abs(value) <= Number.MAX_SAFE_INTEGER;
  if (typeof value !== 'object' || value === null) return true;
  return depth < MAX_DEPTH && Object.values(value).every((inner) => isSound(inner, depth + 1));
}

function jsonOf(name: string, text: string): Json {
  let value: Json;
  try {
    // Without a reviver, JSON.parse gives nothing else.
    value = JSON.parse(text) as Json;
  } catch {
    throw new ConfigError([`--claim ${name}:= needs JSON, quoted against the shell. For text, write ${name}=value.`]);
  }
  if (isSound(value, 0)) return value;
  throw new ConfigError([`--claim ${name}:= has a number too large to stay exact, or over ${MAX_DEPTH} levels.`]);
}

/** `name=text` or `name:=JSON`, split at the first `=`. A name that is repeated gets an array. */
export function parseClaims(pairs: readonly string[]): CustomClaims {
  const claims = new Map<string, Json>();
  for (const pair of pairs) {
    const [, name, colon, text = ''] = /^([^=\p{Cc}]*?)(:?)=(.*)$/su.exec(pair) ?? [];
    if (!name || name !== name.trim()) {
      throw new ConfigError(['--claim takes name=value or name:=JSON, with no space around the name.']);
    }
    const value = colon ? jsonOf(name, text) : text;
    const earlier = claims.get(name);
    claims.set(name, earlier === undefined ? value : [earlier, value].flat());
  }
  return Object.fromEntries(claims);
}
