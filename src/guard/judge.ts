import { decodeJwt } from 'jose';
import type { Claims } from './claims.js';
import { readCredentials, type Credentials } from './credentials.js';
import { createHolderCheck, type Call } from './holder.js';
import type { Surroundings } from './key-cache.js';
import { schemeOptionsOf, type GuardOptions } from './options.js';
import { checkPolicyShape, unmetConditions, type Policy } from './policy.js';
import { needsPossession } from './possession.js';
import { asDpop, forbidden, invalidToken, missingToken, unavailable, type Refusal } from './refusal.js';
import { createScheme, FOREIGN, type Scheme } from './scheme.js';

export interface Admission {
  ok: true;
  claims: Claims;
  /** The name of the scheme that accepted the token. */
  scheme: string;
}

export type Decision = Admission | Refusal;

/** Decides on requests, whatever the framework. */
export interface Judge {
  /** Throws for an unknown name or a malformed policy. */
  resolve(policy: string | Policy | undefined): Policy;
  decide(call: Call, policy: Policy): Promise<Decision>;
  fallback: Policy;
  /** The options name a fallback policy, so an app that does not apply it is a mistake. */
  demandsFallback: boolean;
}

const ANY_TOKEN: Policy = {};

function claimedIssuer(token: string): unknown {
  try {
    return decodeJwt(token).iss;
  } catch {
    return undefined;
  }
}

function unknownName(kind: string, name: string, known: Iterable<string>): TypeError {
  return new TypeError(`The ${kind} "${name}" is unknown. Declared: ${[...known].join(', ') || 'none'}.`);
}

function surroundingsOf({ clock = () => Date.now(), onError }: GuardOptions): Surroundings {
  function report(cause: unknown): void {
    const error = cause instanceof Error ? cause : new Error('A token could not be checked.', { cause });
    // A failing listener must neither change an answer nor end the process.
    Promise.resolve(error)
      .then(onError)
      .catch(() => undefined);
  }
  return { clock, report };
}

export function createJudge(options: GuardOptions): Judge {
  const settings = schemeOptionsOf(options);
  const surroundings = surroundingsOf(options);
  const schemes = [...settings].map(([name, scheme]) => createScheme(name, scheme, surroundings));
  const checkHolder = createHolderCheck(options, surroundings.clock);

  function checkSchemeNames(policy: Policy): void {
    const stranger = [policy.scheme ?? []].flat().find((name) => !settings.has(name));
    if (stranger !== undefined) throw unknownName('scheme', stranger, settings.keys());
    policy.anyOf?.forEach(checkSchemeNames);
  }

  function checked(policy: unknown, name: string): Policy {
    checkPolicyShape(policy, name);
    checkSchemeNames(policy);
    return policy;
  }

  const named = new Map(Object.entries(options.policies ?? {}).map(([name, policy]) => [name, checked(policy, name)]));

  function resolve(policy: string | Policy | undefined, absent: Policy, place: string): Policy {
    if (policy === undefined) return absent;
    if (typeof policy !== 'string') return checked(policy, place);
    const found = named.get(policy);
    if (!found) throw unknownName('policy', policy, named.keys());
    return found;
  }

  function candidatesFor(token: string): Scheme[] {
    if (schemes.length === 1) return schemes;
    const iss = claimedIssuer(token);
    return schemes.filter((scheme) => scheme.mayHaveIssued(iss));
  }

  function cannotTell(error: unknown): Refusal {
    surroundings.report(error);
    return unavailable();
  }

  async function decideAs(scheme: Scheme, credentials: Credentials, policy: Policy, call: Call): Promise<Decision> {
    const verdict = await scheme.verify(credentials.token).catch(cannotTell);
    if (!verdict.ok) return verdict;
    const { claims } = verdict;
    if (needsPossession(credentials, claims)) {
      const refusal = await checkHolder(credentials, claims, call).catch(cannotTell);
      if (refusal) return refusal;
    }
    const { request } = call;
    const unmet = await unmetConditions(policy, claims, { roleClaim: scheme.roleClaim, scheme: scheme.name, request });
    return unmet.length === 0 ? { ok: true, claims, scheme: scheme.name } : forbidden(policy, unmet);
  }

  const defaultPolicy = resolve(options.defaultPolicy, ANY_TOKEN, 'defaultPolicy');
  return {
    resolve: (policy) => resolve(policy, defaultPolicy, 'of this route'),
    fallback: resolve(options.fallbackPolicy, defaultPolicy, 'fallbackPolicy'),
    demandsFallback: options.fallbackPolicy !== undefined,
    async decide(call, policy) {
      const credentials = readCredentials(call.authorization);
      if (options.requireDpop && !/^dpop( |$)/i.test(call.authorization ?? '')) return missingToken('DPoP');
      if (!credentials.ok) return credentials;
      let refusal: Refusal | undefined;
      for (const scheme of candidatesFor(credentials.token)) {
        const decision = await decideAs(scheme, credentials, policy, call);
        if (decision.ok) return decision;
        // "Cannot tell" says more than "not allowed", and that more than "not mine".
        if (!refusal || decision.status > refusal.status) refusal = decision;
      }
      refusal ??= invalidToken(FOREIGN);
      return credentials.dpop ? asDpop(refusal) : refusal;
    },
  };
}
