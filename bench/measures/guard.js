import { jwtVerify } from 'jose';
import { createGuard } from '../../dist/guard/index.js';
import { alterToken } from '../../test/support/flows.js';
import { AUDIENCE, SCOPE } from '../peers/shared.js';
import { demand, publishedKeys } from '../support/checks.js';
import { MACHINE, post } from '../support/load.js';
import { atLeast } from '../support/targets.js';
import { inTurns, rateOf } from '../support/turns.js';

const TOKENS = 200;
const requestWith = (token) => new Request(AUDIENCE, { headers: { authorization: `Bearer ${token}` } });

export async function guard(servers, { seconds, rounds }) {
  const server = await servers.issuant('SQLite');
  const tokens = [];
  while (tokens.length < TOKENS) tokens.push((await post(server, MACHINE)).access_token);
  const requests = tokens.map(requestWith);

  // The bare call is handed its key, so it does not even look that up.
  const { issuer, keys } = await publishedKeys(server);
  const { key } = await jwtVerify(tokens[0], keys);
  const { check } = createGuard({ authority: issuer, audience: AUDIENCE, policies: { reader: { scopes: [SCOPE] } } });
  const forged = requestWith(alterToken(tokens[0], { sub: 'another' }));
  demand(!(await check(forged, 'reader')).ok, 'The guard accepted an altered token');

  const bare = (turn) => jwtVerify(tokens[turn % TOKENS], key, { issuer, audience: AUDIENCE });
  const guarded = async (turn) =>
    demand((await check(requests[turn % TOKENS], 'reader')).ok, 'The guard refused a token');
  // The two are close, so they take many short turns.
  const results = await inTurns(
    { bare: (seconds) => rateOf(bare, { seconds }), guarded: (seconds) => rateOf(guarded, { seconds }) },
    { seconds: seconds / 5, rounds: rounds * 3 },
  );
  const ratio = results.guarded.rate / results.bare.rate;
  return {
    head: ['Checking a token', 'A second', 'To jwtVerify'],
    rows: [
      ['jwtVerify', results.bare.rate, 1],
      ['The guard, with a policy', results.guarded.rate, ratio],
    ],
    targets: [atLeast('Guard, to jwtVerify', ratio, 0.9)],
  };
}
