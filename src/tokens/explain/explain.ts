import type { Authority } from '../../guard/authority.js';
import type { Policy } from '../../guard/policy.js';
import { epochSeconds, type Clock } from '../../store/clock.js';
import { checkAudience, checkIssuer, checkPolicies, checkType } from './claim-steps.js';
import type { Jwt, OtherToken } from './decode.js';
import { discover, type Discovered } from './discovery.js';
import { failed, passed, skipped, STEPS, unchecked, type Finding } from './finding.js';
import type { JsonObject } from './json.js';
import { readOwnRecords, type OwnIssuer, type OwnRecords } from './own-records.js';
import { checkAlgorithm, checkSignature } from './signature-steps.js';
import { checkLifetime, timesInWords, type TimeInWords } from './times.js';

/** What the API is set up to accept. */
export interface Expectation {
  authority?: Authority;
  /** The `iss` to expect when discovery names none. */
  issuer?: string;
  /** Given when the authority is the issuer of our own configuration. */
  own?: OwnIssuer;
  audiences: string[];
  /** All of them must hold. */
  policies: Policy[];
  roleClaim?: string;
  /** In seconds. */
  clockTolerance: number;
}

export interface Explanation {
  verdict: 'accepted' | 'refused' | 'unchecked';
  kind: (Jwt | OtherToken)['kind'];
  header: JsonObject | null;
  claims: JsonObject | null;
  times: TimeInWords[];
  /** Every step at least once, in order. */
  checks: Finding[];
}

const MAX_HEADER_LENGTH = 16 * 1024;

function checkFormat(token: string, header: JsonObject): Finding {
  if (`Bearer ${token}`.length > MAX_HEADER_LENGTH) {
    const fix = 'Have the issuer put fewer claims or roles into it.';
    return failed('format', 'too_large', 'It makes an Authorization header of over 16 KiB.', fix);
  }
  // RFC 7797 §7
  if (header.b64 === false && [header.crit].flat().includes('b64')) {
    return failed('format', 'malformed', 'Its header says that the payload is not encoded.', 'Get an ordinary JWT.');
  }
  return passed('format', 'It is a JWT.');
}

function checkRevocation(records: OwnRecords | string | undefined): Finding {
  if (typeof records !== 'object') return skipped('revocation', records ?? "Only the issuer's store can tell.");
  if (records.active === undefined) return skipped('revocation', 'It is not a live access token of this store.');
  if (records.active) return passed('revocation', 'It is not revoked.');
  const message = records.lacksMfa
    ? 'A second factor is required of its user or client, and its sign-in had none.'
    : 'It was removed or revoked, or its sign-in, user or client no longer counts.';
  const fix = 'Get a new token. Only an API that does not ask the issuer takes this one until it expires.';
  return failed('revocation', 'revoked', message, fix);
}

async function findKeys(
  authority: Authority | undefined,
  records: OwnRecords | string | undefined,
): Promise<Discovered> {
  if (authority === undefined) {
    const fix = 'Add --authority with the issuer that the API trusts, or --config.';
    return { answered: false, finding: unchecked('discovery', 'No authority is named.', fix) };
  }
  const discovered = await discover(authority);
  if (discovered.answered || typeof records !== 'object') return discovered;
  const message = 'No server answers, so the keys are from the store. An API needs the server running.';
  return { answered: false, keys: records.keys, finding: skipped('discovery', message) };
}

async function checkJwt(token: string, jwt: Jwt, expected: Expectation, clock: Clock): Promise<Finding[]> {
  const { header, claims } = jwt;
  const records = expected.own && (await readOwnRecords(expected.own, token, clock));
  const { finding, keys, issuer = expected.issuer } = await findKeys(expected.authority, records);
  return [
    checkFormat(token, header),
    ...checkType(jwt),
    checkAlgorithm(header),
    finding,
    checkIssuer(claims, issuer),
    ...(await checkSignature(token, header, keys, typeof records === 'object' ? records.withdrawn : undefined)),
    ...checkLifetime(claims, epochSeconds(clock), expected.clockTolerance),
    checkAudience(claims, expected.audiences),
    ...(await checkPolicies(claims, expected.policies, expected.roleClaim)),
    checkRevocation(records),
  ];
}

/** Takes every step that can be taken, also after one has failed. */
export async function explainToken(
  token: string,
  decoded: Jwt | OtherToken,
  expected: Expectation,
  clock: Clock,
): Promise<Explanation> {
  const { kind, header = null } = decoded;
  if (decoded.kind !== 'jwt') {
    const rest = STEPS.slice(1).map((step) => unchecked(step, 'There is no JWT to check.'));
    return { verdict: 'refused', kind, header, claims: null, times: [], checks: [decoded.finding, ...rest] };
  }
  const checks = await checkJwt(token, decoded, expected, clock);
  const any = (wanted: Finding['status']): boolean => checks.some(({ status }) => status === wanted);
  const verdict = any('failed') ? 'refused' : any('unchecked') ? 'unchecked' : 'accepted';
  const { claims } = decoded;
  return { verdict, kind, header, claims, times: timesInWords(claims, epochSeconds(clock)), checks };
}
