import type { IncomingMessage } from 'node:http';
import type { Middleware, ParameterizedContext } from 'koa';
import type { Api, Config, Policy } from '../config/model.js';
import { readCredentials, type Credentials } from '../guard/credentials.js';
import { unmetConditions } from '../guard/policy.js';
import { checkPossession, needsPossession } from '../guard/possession.js';
import { asDpop, forbidden, invalidProof, invalidToken, type Refusal } from '../guard/refusal.js';
import { proofRequestOf } from '../guard/request-target.js';
import type { Visit } from '../oidc/contract.js';
import { scopesOf, type AccessTokenClaims } from '../tokens/access-tokens.js';
import { findApi } from '../tokens/api-choice.js';
import type { ActiveToken, TokenStatus } from '../tokens/token-status.js';

const PREFIX = '/check/';
const UNDESCRIBED = 'To check a proof, the proxy must set X-Forwarded-Method, -Proto, -Host and -Uri, once each.';

/** Percent-encodes all that could end a header, split a list or change in transit. `decodeURIComponent` undoes it. */
function headerValue(values: readonly string[]): string {
  const escaped = (text: string): string => Buffer.from(text).toString('hex').toUpperCase().replace(/../g, '%$&');
  return values.map((value) => value.replace(/[^\w.~:@/|=-]+/g, escaped)).join(' ');
}

/** Every header is always there, so that a proxy which copies them overwrites any that the caller made up. */
function identityHeaders({ claims }: ActiveToken, api: Api): Record<string, string> {
  const texts = (claim: unknown): string[] => [claim].flat().filter((value) => typeof value === 'string');
  return {
    'X-Auth-Subject': headerValue([claims.sub]),
    'X-Auth-Client': headerValue([claims.client_id]),
    'X-Auth-Username': headerValue(texts(claims.preferred_username)),
    'X-Auth-Scopes': headerValue(scopesOf(claims)),
    'X-Auth-Roles': headerValue(texts(claims[api.roleClaim])),
  };
}

function refuse(ctx: ParameterizedContext<Visit>, status: number, error: string, description: string): void {
  ctx.status = status;
  ctx.state.refusal = { error, detail: description };
  ctx.body = { error, error_description: description };
}

function decoded(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

/** `/check/{api}?policy=NAME`, for any method. It reads no body: a proxy may send the length of one that it withholds. */
export function forwardAuth(config: Config, tokenStatus: TokenStatus): Middleware<Visit> {
  /** The answer is only about the request that these headers describe, so one who calls directly gains nothing by them. */
  async function checkHolder(
    { headersDistinct: headers }: IncomingMessage,
    credentials: Credentials,
    claims: AccessTokenClaims,
  ): Promise<Refusal | undefined> {
    // Of two values, one would be the caller's.
    const only = (name: string): string | undefined => (headers[name]?.length === 1 ? headers[name][0] : undefined);
    const [method, proto, host, path = ''] = ['method', 'proto', 'host', 'uri'].map((part) =>
      only(`x-forwarded-${part}`),
    );
    if (credentials.dpop && !(method && proto && host && path)) return invalidProof(UNDESCRIBED);
    const request = proofRequestOf({ proof: headers.dpop?.join(), method, origin: `${proto}://${host}`, path });
    // nginx asks again after each internal redirect.
    return checkPossession(credentials, claims, request, tokenStatus.proofs(only('x-auth-request-id')));
  }

  async function decide(
    req: IncomingMessage,
    credentials: Credentials,
    api: Api,
    policy: Policy,
  ): Promise<ActiveToken | Refusal> {
    const active = await tokenStatus.active(credentials.token);
    if (!active) return invalidToken('The token is not from this issuer, has expired or was revoked.');
    if (![active.claims.aud ?? []].flat().some((audience) => api.audiences.includes(audience))) {
      return invalidToken('The token is not for the audience of this API.');
    }
    const refusal = needsPossession(credentials, active.claims) && (await checkHolder(req, credentials, active.claims));
    if (refusal) return refusal;
    const unmet = await unmetConditions(policy, active.claims, { roleClaim: api.roleClaim });
    return unmet.length === 0 ? active : forbidden(policy, unmet);
  }

  async function check(ctx: ParameterizedContext<Visit>, api: Api, policy: Policy): Promise<void> {
    // Node would keep the first of two headers, and the API might read the other.
    const credentials = readCredentials(ctx.req.headersDistinct.authorization?.join(', '));
    const decision = credentials.ok ? await decide(ctx.req, credentials, api, policy) : credentials;
    if ('claims' in decision) {
      ctx.set(identityHeaders(decision, api));
      ctx.body = '';
      return;
    }
    ctx.status = decision.status;
    ctx.state.refusal = { error: decision.status === 403 ? 'forbidden' : 'unauthorized', detail: decision.reason };
    ctx.set((credentials.ok && credentials.dpop ? asDpop(decision) : decision).headers);
    ctx.body = decision.body;
  }

  return async (ctx, next) => {
    if (!ctx.path.startsWith(PREFIX)) {
      await next();
      return;
    }
    ctx.set('Cache-Control', 'no-store');
    const api = findApi(config, decoded(ctx.path.slice(PREFIX.length).replace(/\/$/, '')));
    const query = new URLSearchParams(ctx.querystring);
    const name = query.get('policy');
    const policy = name === null ? {} : api?.policies.get(name);
    // A slip in the proxy's settings must let nobody in, so none of these falls back to checking less.
    if (!api) refuse(ctx, 404, 'not_found', 'no API has this name or audience');
    else if (query.size > (name === null ? 0 : 1))
      refuse(ctx, 400, 'invalid_request', 'the only parameter is policy, once');
    else if (!policy) refuse(ctx, 404, 'not_found', 'this API has no such policy');
    else await check(ctx, api, policy);
  };
}
