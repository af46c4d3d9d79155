import { createGuard } from 'issuant/guard';
import { startIssuer } from 'issuant/testing';

const issuer = await startIssuer({ apis: { orders: {} } });
const guard = createGuard({ authority: issuer.url, audience: 'orders' });
const headers = { authorization: `Bearer ${await issuer.token()}` };
console.log((await guard.check(new Request('http://localhost/', { headers }))).ok);
await issuer.close();
