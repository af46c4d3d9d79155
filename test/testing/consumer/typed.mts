import { createGuard } from 'issuant/guard';
import { startIssuer, type IssuerConfig, type TokenOptions } from 'issuant/testing';

await using issuer = await startIssuer({ apis: { orders: { scopes: ['orders:read'] } } });
const token: string = await issuer.token({ name: 'ada', roles: ['admin'], expiresIn: -60 });
const guard = createGuard({ authority: issuer.url, audience: 'orders', policies: { admin: { roles: ['admin'] } } });
const result = await guard.check(new Request(issuer.url, { headers: { authorization: `Bearer ${token}` } }), 'admin');
export const outcome: string | undefined | Response = result.ok ? result.claims.sub : result.response;

// Neither would compile if its type had decayed to `any`.
export const checksConfig: { apis: 1 } extends IssuerConfig ? never : true = true;
export const checksOptions: { scopes: 1 } extends TokenOptions ? never : true = true;
