import type { JWTPayload } from 'jose';
import type { Json, Workload } from '../../config/model.js';
import { isRecord, valuesOf } from '../../guard/claims.js';

function holds(wanted: Json, found: unknown): boolean {
  if (Array.isArray(wanted)) return wanted.some((choice) => holds(choice, found));
  if (wanted === null) return false;
  if (typeof wanted === 'object') {
    return (
      isRecord(found) &&
      Object.entries(wanted).every(([name, inner]) => Object.hasOwn(found, name) && holds(inner, found[name]))
    );
  }
  // GitHub sends numbers and booleans as text, and YAML reads them as what they look like.
  return valuesOf(found).some((value) => typeof value !== 'object' && textOf(value) === textOf(wanted));
}

const textOf = (value: unknown): string => (typeof value === 'string' ? value : JSON.stringify(value));

/** The first claim that keeps a token from being this workload's. It says nothing of the signature. */
export function mismatchOf(
  { issuer, audience, subject, claims = {} }: Workload,
  token: JWTPayload,
): string | undefined {
  const { iss, aud, sub } = token;
  if (iss !== issuer) return 'iss';
  if (!valuesOf(aud).includes(audience)) return 'aud';
  if (typeof sub !== 'string') return 'sub';
  if (subject.endsWith('*') ? !sub.startsWith(subject.slice(0, -1)) : sub !== subject) return 'sub';
  return Object.entries(claims).find(([name, wanted]) => !holds({ [name]: wanted }, token))?.[0];
}
