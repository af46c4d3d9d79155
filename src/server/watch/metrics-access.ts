import type { Middleware } from 'koa';
import { lacksMfa } from '../../config/assurance.js';
import type { Config } from '../../config/model.js';
import { ADMIN_API } from '../../config/reserved.js';
import type { Directory } from '../../directory/directory.js';
import type { Visit } from '../../oidc/contract.js';
import { scopesOf, wasIssuedTo, type AccessTokens } from '../../tokens/access-tokens.js';

export interface TokenCheckParts {
  config: Config;
  directory: Directory;
  accessTokens: AccessTokens;
}

interface Denial {
  status: number;
  error?: string;
  description: string;
}

const NEEDED = `a bearer token for ${ADMIN_API.name} with the scope ${ADMIN_API.readScope}`;
const MISSING: Denial = { status: 401, description: `send ${NEEDED}` };
const MALFORMED: Denial = { status: 400, error: 'invalid_request', description: 'send exactly one bearer token' };
const INVALID: Denial = { status: 401, error: 'invalid_token', description: `this is not ${NEEDED}, or no longer` };
const BOUND: Denial = { ...INVALID, description: 'this token is bound to a key, so it is not a bearer token' };
const TOO_WEAK: Denial = { status: 403, error: 'insufficient_scope', description: `this needs ${NEEDED}` };

/** It does not ask the store for the token's sign-in: metrics matter most while the store is down. */
export function requireMetricsToken({ config, directory, accessTokens }: TokenCheckParts): Middleware<Visit> {
  const audiences = config.apis.get(ADMIN_API.name)?.audiences ?? [];
  const readScopes: string[] = [ADMIN_API.readScope, ADMIN_API.adminScope];

  async function denialOf(authorization: string): Promise<Denial | undefined> {
    const [scheme = '', token, ...more] = authorization.split(/ +/);
    if (scheme.toLowerCase() !== 'bearer') return MISSING;
    if (!token || more.length > 0) return MALFORMED;
    const claims = await accessTokens.read(token);
    if (!claims || ![claims.aud ?? []].flat().some((audience) => audiences.includes(audience))) return INVALID;
    if (claims.cnf !== undefined) return BOUND;
    const client = await directory.findClient(claims.client_id);
    if (!client || !wasIssuedTo(client, claims)) return INVALID;
    if (claims.sub !== client.id) {
      const user = await directory.findActiveUser(claims.sub);
      if (!user || lacksMfa(config, user, client, claims.amr)) return INVALID;
    }
    return scopesOf(claims).some((scope) => readScopes.includes(scope) && client.scopes.includes(scope))
      ? undefined
      : TOO_WEAK;
  }

  return async (ctx, next) => {
    const denial = await denialOf(ctx.get('Authorization'));
    if (!denial) {
      await next();
      return;
    }
    const { status, error, description } = denial;
    // RFC 6750 §3.1: a request with no token gets no error code in the challenge.
    const challenge = `Bearer realm="issuant", scope="${ADMIN_API.readScope}"${error ? `, error="${error}"` : ''}`;
    ctx.status = status;
    ctx.set({ 'WWW-Authenticate': challenge, 'Cache-Control': 'no-store' });
    ctx.state.refusal = { error: error ?? 'unauthorized' };
    ctx.body = { ...ctx.state.refusal, error_description: description };
  };
}
