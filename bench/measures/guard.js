import { createLocalJWKSet, jwtVerify } from 'jose';
import { createGuard } from '../../dist/guard/index.js';
import { AUDIENCE, SCOPE } from '../peers/shared.js';
import { MACHINE, inTurns, post } from '../support/load.js';

const rateOf = (check) => async () => {
  const started = performance.now();
  let count = 0;
  for (; performance.now() - started < 300; count++) await check();
  return { rate: (count * 1000) / (performance.now() - started) };
};

export async function guard(servers) {
  const server = await servers.issuant('SQLite');
  const token = (await post(server, MACHINE)).access_token;
  const keys = createLocalJWKSet(await (await fetch(`${server.url}/.well-known/jwks.json`)).json());
  const request = new Request(AUDIENCE, { headers: { authorization: `Bearer ${token}` } });
  const { check } = createGuard({
    authority: server.url,
    audience: AUDIENCE,
    policies: { reader: { scopes: [SCOPE] } },
  });

  const runs = {
    jwtVerify: rateOf(() => jwtVerify(token, keys, { issuer: server.url, audience: AUDIENCE })),
    'The guard, with a policy': rateOf(async () => {
      if (!(await check(request, 'reader')).ok) throw new Error('The guard refused the token');
    }),
  };
  const results = await inTurns(runs, { rounds: 9 });
  return {
    head: ['Checking a token', 'A second', 'To jwtVerify'],
    rows: Object.entries(results).map(([name, { rate }]) => [name, rate, rate / results.jwtVerify.rate]),
  };
}
