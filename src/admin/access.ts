// Who may call, and how often.
import type { ParameterizedContext } from 'koa';
import type { Logger } from 'pino';
import { z } from 'zod';
import type { Config, Rate } from '../config/model.js';
import { ADMIN_API } from '../config/reserved.js';
import { LimitError } from '../directory/limit-error.js';
import type { Limits } from '../directory/limits.js';
import { createGuard, scopesOf, type Claims } from '../guard/index.js';
import type { Visit } from '../oidc/contract.js';
import { permissionsOf } from '../tokens/permissions.js';
import type { TokenStatus } from '../tokens/token-status.js';
import { Problem } from './problem.js';

export const CALLER_RATE: Rate = { count: 1200, window: 60 };

export type Need = 'read' | 'change';
export type AdminContext = ParameterizedContext<Visit & { claims?: Claims }>;

export interface AccessParts {
  config: Config;
  log: Logger;
  limits: Limits;
  tokenStatus: TokenStatus;
}

const refusalSchema = z.object({ error: z.string(), error_description: z.string() });
const callerSchema = z.object({ sub: z.string(), client_id: z.string() });

/** Gives a function that resolves to the caller's name for the audit trail, or rejects with the refusal. */
export function createAccess(parts: AccessParts): (ctx: AdminContext, need: Need) => Promise<string> {
  const { config, log, limits, tokenStatus } = parts;
  const api = config.apis.get(ADMIN_API.name);

  /** The scopes are cut down to those that the client and the user could get now. */
  async function verify(token: string): Promise<Claims | undefined> {
    const active = await tokenStatus.active(token);
    if (!api || !active) return undefined;
    const { claims, client, user } = active;
    if (![claims.aud ?? []].flat().some((audience) => api.audiences.includes(audience))) return undefined;
    const open = user ? permissionsOf(config, api, user.roles) : api.scopes;
    return { ...claims, scope: scopesOf(claims).filter((one) => client.scopes.includes(one) && open.includes(one)) };
  }

  const guard = createGuard({
    verify,
    ...tokenStatus.proofs(),
    origin: [config.issuer, ...config.internalUrls].map((address) => new URL(address).origin),
    onError: (error) => log.error({ reason: error.message }, 'a token for the admin API could not be checked'),
  });
  const change = { scopes: [ADMIN_API.adminScope] };
  const gates = { change: guard.koa(change), read: guard.koa({ anyOf: [change, { scopes: [ADMIN_API.readScope] }] }) };

  async function spend(subject: string): Promise<void> {
    const { count, window } = CALLER_RATE;
    const seen = await limits.tallies.add(`admin-requests:${subject}`, window * 1000);
    if (seen.count <= count) return;
    const message = `A caller may send ${count} requests in ${window} seconds.`;
    throw new LimitError(429, message, seen.expiresAt - limits.clock());
  }

  return async (ctx, need) => {
    await gates[need](ctx, () => Promise.resolve());
    if (!ctx.state.claims) throw refusalIn(ctx, need);
    const { sub, client_id: client } = callerSchema.parse(ctx.state.claims);
    await spend(sub);
    return sub === client ? `client:${client}` : `user:${sub} client:${client}`;
  };
}

/** The guard has set its status and headers, which stay, and a body in OAuth's form. */
function refusalIn({ status, body }: AdminContext, need: Need): Problem {
  const { error, error_description: description } = refusalSchema.parse(JSON.parse(String(body)));
  const scope = need === 'read' ? `${ADMIN_API.readScope} or ${ADMIN_API.adminScope}` : ADMIN_API.adminScope;
  const advice = status === 503 ? '' : ` This needs a token for ${ADMIN_API.name} with the scope ${scope}.`;
  return new Problem(status, error, `${description}${advice}`);
}
