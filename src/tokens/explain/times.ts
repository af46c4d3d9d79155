import { failed, passed, quote, type Finding } from './finding.js';
import type { JsonObject } from './json.js';

export interface TimeInWords {
  claim: string;
  /** ISO 8601 in UTC, or null for a number that is no date. */
  at: string | null;
  relative: string;
}

const TIME_CLAIMS = ['auth_time', 'iat', 'nbf', 'exp'];
const UNITS = [
  ['year', 365 * 86_400],
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
] as const;

function relative(seconds: number): string {
  if (!Number.isFinite(seconds)) return 'out of range';
  const [unit, size] = UNITS.find(([, length]) => Math.abs(seconds) >= 2 * length) ?? ['second', 1];
  return seconds === 0 ? 'now' : new Intl.RelativeTimeFormat('en').format(Math.round(seconds / size), unit);
}

export function timesInWords(claims: JsonObject, now: number): TimeInWords[] {
  return TIME_CLAIMS.flatMap((claim) => {
    const value = claims[claim];
    if (typeof value !== 'number') return [];
    const date = new Date(value * 1000);
    const at = Number.isNaN(date.getTime()) ? null : date.toISOString().replace('.000Z', 'Z');
    return [{ claim, at, relative: relative(value - now) }];
  });
}

/** RFC 7519 §4.1.4 to §4.1.6. `now` and `tolerance` are in seconds. */
export function checkLifetime(claims: JsonObject, now: number, tolerance: number): Finding[] {
  const { exp, nbf } = claims;
  const findings = ['iat', 'nbf', 'exp']
    .filter((name) => typeof claims[name] !== 'number' && (name === 'exp' || name in claims))
    .map((name) => {
      const fix = `The issuer must write ${name} as a number of seconds since 1970.`;
      return failed('lifetime', 'invalid_time', `The ${name} claim is ${quote(claims[name])}.`, fix);
    });
  if (typeof nbf === 'number' && nbf > now + tolerance) {
    const fix = "Wait until then, or set the issuer's and this machine's clocks right.";
    findings.push(failed('lifetime', 'not_yet_valid', `It is not yet valid: it starts ${relative(nbf - now)}.`, fix));
  }
  if (typeof exp !== 'number') return findings;
  const when = relative(exp - now);
  if (exp <= now - tolerance) {
    const fix = "Get a new token. If this one is new, set the issuer's and this machine's clocks right.";
    findings.push(failed('lifetime', 'expired', `It expired ${when}.`, fix));
  }
  const state = exp > now ? `It expires ${when}.` : `It expired ${when}, within the tolerance of ${tolerance} s.`;
  return findings.length > 0 ? findings : [passed('lifetime', state)];
}
