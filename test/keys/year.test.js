import { createLocalJWKSet, decodeJwt, jwtVerify } from 'jose';
import { signJwt } from '../../dist/tokens/signature.js';
import { DAY, HOUR, useNodes } from './nodes.js';

const STEP = 6 * HOUR;
const cluster = useNodes();

/**
 * The validator fetches the JWKS every 12 hours and at no other time. Each token is checked at every step until its
 * last second. On day 100 an operator rotates twice, the second time as soon as the issuer allows it.
 */
async function simulate(publishAhead) {
  const node = await cluster.start({ keys: { publishAhead }, lifetimes: { accessToken: '18h1s' } });
  const { clock } = cluster.workspace;
  const seen = { rejected: 0, checked: 0, signers: new Set(), largestJwks: 0 };
  let [tokens, wanted, cache] = [[], 0];

  for (let time = 0; time < 365 * DAY && !seen.rejected; time += STEP, cluster.pass(STEP)) {
    await node.refresh();
    const keys = node.current().published.map(({ jwk }) => jwk);
    if (time % (12 * HOUR) === 0) cache = createLocalJWKSet({ keys });
    if (time === 100 * DAY) wanted = 2;
    try {
      for (; wanted > 0; wanted--) await node.rotate();
    } catch (error) {
      if (error.code !== 'key_too_young') throw error;
    }

    const { signing } = node.current();
    tokens = tokens.filter((token) => decodeJwt(token).exp * 1000 > clock());
    tokens.push(await signJwt(signing, 'at+jwt', { exp: Math.floor((clock() + 18 * HOUR) / 1000) + 1 }));
    for (const token of tokens) {
      await jwtVerify(token, cache, { currentDate: new Date(clock()) }).then(
        () => seen.checked++,
        () => seen.rejected++,
      );
    }
    seen.signers.add(signing.kid);
    seen.largestJwks = Math.max(seen.largestJwks, keys.length);
  }
  return { ...seen, signers: seen.signers.size };
}

test('over a year of rotations, a validator with a 12-hour cache rejects no valid token', async () => {
  expect(await simulate('2d')).toEqual({ rejected: 0, checked: 5834, signers: 6, largestJwks: 3 });
}, 60_000);

test('the same year fails when keys are not published ahead', async () => {
  expect((await simulate('0s')).rejected).toBeGreaterThan(0);
}, 60_000);
