import type { JWTPayload } from 'jose';
import type { Logger } from 'pino';
import { internalAuthority, urlBelow } from '../../config/issuer-url.js';
import type { Client, Config, Workload } from '../../config/model.js';
import { valuesOf } from '../../guard/claims.js';
import { epochSeconds, type Clock } from '../../store/clock.js';
import type { Store } from '../../store/store.js';
import { isFirstUse } from '../replays.js';
import type { Fetch, Warn } from './remote-keys.js';
import { statedClaims } from './sent.js';
import { CLOCK_TOLERANCE, createSignatureCheck } from './signatures.js';
import { mismatchOf } from './workloads.js';

/** In seconds, as is the next. */
const MAX_LIFETIME = 3600;
/** A `jti` is kept past its assertion's end, for a node whose clock is behind. */
const REPLAY_MARGIN = 300;

interface Parts {
  config: Config;
  store: Store;
  clock: Clock;
  fetch: Fetch;
  tokenPath: string;
}

interface Attempt {
  client: Client;
  jwt: string;
  claims: JWTPayload;
  warn: Warn;
}

/** Whether a `client_assertion` proves the client. Only the log learns why not. */
type AssertionCheck = (client: Client, jwt: string, log: Logger) => Promise<boolean>;

export function createAssertionCheck({ config, store, clock, fetch, tokenPath }: Parts): AssertionCheck {
  const signatureFault = createSignatureCheck(fetch, clock);
  const bases = [config.issuer, ...config.internalUrls.map((url) => internalAuthority(config.issuer, url))];
  const ownNames = new Set<unknown>(bases.flatMap((base) => [base, urlBelow(base, tokenPath)]));

  /** RFC 7523 §3. */
  async function keyFault({ client, jwt, claims, warn }: Attempt): Promise<string | undefined> {
    const { iss, sub, aud, jti, exp = 0 } = claims;
    const source = client.jwks ?? (client.jwksUri && { jwksUri: client.jwksUri });
    if (!source) return 'its iss is that of no workload of the client, which has no jwks or jwksUri';
    if (iss !== client.id || sub !== client.id) return 'its iss and sub are not both the client id';
    // Whoever else it names could bring it here.
    const audiences = valuesOf(aud);
    if (audiences.length === 0 || !audiences.every((name) => ownNames.has(name))) {
      return 'its aud is not just the issuer or the token endpoint';
    }
    if (typeof jti !== 'string' || !jti) return 'it has no jti';
    const fault = await signatureFault(jwt, source, warn);
    if (fault) return fault;
    if (exp > epochSeconds(clock) + MAX_LIFETIME + CLOCK_TOLERANCE) return 'its exp is more than an hour away';
    const isFirst = await isFirstUse(store, `assertion ${client.id}`, jti, Math.ceil(exp + REPLAY_MARGIN) * 1000);
    return isFirst ? undefined : 'it was used before';
  }

  /** A platform's token may come many times: a pod has the same one until the kubelet renews it. */
  async function workloadFault({ jwt, claims, warn }: Attempt, workloads: Workload[]): Promise<string | undefined> {
    const faults = new Set<string>();
    for (const workload of workloads) {
      const claim = mismatchOf(workload, claims);
      const fault = claim
        ? `its ${claim} does not match the workload`
        : await signatureFault(jwt, workload.jwks ?? { issuer: workload.issuer }, warn);
      if (!fault) return undefined;
      faults.add(fault);
    }
    return [...faults].join('; ');
  }

  return async (client, jwt, log) => {
    const warn: Warn = (error) =>
      log.warn({ client: client.id, reason: String(error) }, 'the keys for a client assertion cannot be fetched');
    const claims = statedClaims(jwt);
    const workloads = client.workloads?.filter(({ issuer }) => issuer === claims?.iss) ?? [];
    const attempt = claims && { client, jwt, claims, warn };
    const isWorkload = workloads.length > 0;
    const reason = attempt
      ? await (isWorkload ? workloadFault(attempt, workloads) : keyFault(attempt))
      : 'it is no JWT';
    if (reason !== undefined) {
      log.warn({ client: client.id, reason }, 'a client assertion was refused');
    }
    return reason === undefined;
  };
}
