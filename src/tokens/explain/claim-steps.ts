import { isRecord, rolesOf, scopesOf, valuesOf } from '../../guard/claims.js';
import { unmetConditions, type Policy, type Unmet } from '../../guard/policy.js';
import { whyNotAccessToken } from '../../guard/token-kind.js';
import type { Jwt } from './decode.js';
import { difference } from './difference.js';
import { failed, passed, quote, skipped, unchecked, type Finding } from './finding.js';
import type { JsonObject } from './json.js';

function checkKind({ header, claims }: Jwt): Finding {
  const reason = whyNotAccessToken(header.typ, claims);
  if (reason === undefined) return passed('type', 'It is an access token.');
  const fix = 'Send the access_token of the token response.';
  const message = `${reason.replace(fix, '').trim()} Its typ is ${quote(header.typ)}.`;
  return failed('type', reason.includes('ID token') ? 'id_token' : 'not_access_token', message, fix);
}

export function checkType(jwt: Jwt): Finding[] {
  const kind = checkKind(jwt);
  if (jwt.claims.cnf === undefined) return [kind];
  const isDpop = isRecord(jwt.claims.cnf) && 'jkt' in jwt.claims.cnf;
  const fix = isDpop
    ? 'Send it as `Authorization: DPoP …`, with a new proof by that key in the DPoP header of each request.'
    : 'Send it with the client certificate or key that it is bound to, or ask for a token without one.';
  const message = `It is bound to a key (cnf), so it is not a bearer token${isDpop ? ': it needs a DPoP proof' : ''}.`;
  const bound = failed('type', 'bound_token', message, fix);
  return kind.status === 'ok' ? [bound] : [kind, bound];
}

function mismatch(claim: string, actual: unknown, expected: unknown): string {
  const how = typeof actual === 'string' && typeof expected === 'string' && difference(actual, expected);
  return `The ${claim} is ${quote(actual)}, and the API expects ${quote(expected)}.${how ? ` They differ ${how}.` : ''}`;
}

export function checkIssuer({ iss }: JsonObject, issuer: string | undefined): Finding {
  if (issuer === undefined) return unchecked('issuer', 'There is no issuer to compare with.');
  if (iss === issuer) return passed('issuer', `It is from ${quote(issuer)}.`);
  const fix = "Get the token from that issuer, or point the API's authority at the token's. They must match exactly.";
  return failed('issuer', 'issuer_mismatch', mismatch('iss', iss, issuer), fix);
}

export function checkAudience({ aud }: JsonObject, audiences: readonly string[]): Finding {
  if (audiences.length === 0) return unchecked('audience', 'No API is named.', 'Add --audience.');
  const held = valuesOf(aud);
  const match = audiences.find((audience) => held.includes(audience));
  if (match !== undefined) return passed('audience', `It is for ${quote(match)}.`);
  const single = (values: readonly unknown[]): unknown => (values.length > 1 ? values : values[0]);
  const fix = "Ask for the token with this API as `audience` or `resource`, or correct the API's audience.";
  return failed('audience', 'wrong_audience', mismatch('aud', single(held), single(audiences)), fix);
}

function unmetFinding({ key, message }: Unmet, claims: JsonObject, roleClaim: string): Finding {
  if (key === 'scopes') {
    const fix = 'Ask for the scope with the token, and allow it to the client and, with rbac, to a role of the user.';
    return failed('policy', 'missing_scope', `${message} It has ${quote(scopesOf(claims))}.`, fix);
  }
  if (key === 'roles') {
    const fix =
      'Give the user or client the role and get a new token. If roles are in another claim, use --role-claim.';
    return failed('policy', 'missing_role', `${message} It has ${quote(rolesOf(claims, roleClaim))}.`, fix);
  }
  return failed('policy', 'policy_unmet', message, 'Get a token for someone who meets this, or change the policy.');
}

export async function checkPolicies(claims: JsonObject, policies: Policy[], roleClaim = 'roles'): Promise<Finding[]> {
  if (policies.length === 0) return [skipped('policy', 'No --policy, --scope or --role is given.')];
  const unmet = (await Promise.all(policies.map((policy) => unmetConditions(policy, claims, { roleClaim })))).flat();
  if (unmet.length === 0) return [passed('policy', 'The policy holds.')];
  return unmet.map((condition) => unmetFinding(condition, claims, roleClaim));
}
