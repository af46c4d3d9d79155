import { afterAll, beforeAll, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { decodeJwt, decodeProtectedHeader } from 'jose';
import { hashPassword } from '../../../dist/directory/passwords.js';
import { formOf } from '../../support/flows.js';
import { startTestIssuer } from '../../support/issuer.js';
import { LEDGER, ORDERS, declarations, secretOf } from '../declarations.js';

const FORM = 'application/x-www-form-urlencoded';
const mostly = (usual, ...others) =>
  fc.oneof({ weight: 12, arbitrary: fc.constant(usual) }, { weight: 1, arbitrary: fc.constantFrom(...others) });
const SCOPES = [
  'orders:read',
  'orders:read',
  'orders:write',
  'stock:read',
  'status',
  'openid',
  'orders:read,orders:write',
  '',
];

const requests = fc.record({
  id: fc.constantFrom(
    'billing',
    'billing',
    'billing',
    'hub',
    'hub',
    'monitor',
    'portal',
    'shop',
    'nobody',
    'bound',
    'off',
  ),
  secret: mostly('right', 'wrong', 'none'),
  place: fc.constantFrom('basic', 'raw basic', 'body', 'both'),
  grant_type: mostly('client_credentials', 'password', undefined, ['client_credentials', 'password']),
  scope: fc.option(
    fc.array(fc.constantFrom(...SCOPES), { maxLength: 2 }).map((scopes) => scopes.join(' ')),
    { nil: undefined, freq: 2 },
  ),
  audience: fc.constantFrom(undefined, undefined, undefined, 'orders', 'stock', 'legacy', 'mail', ''),
  resource: mostly(undefined, ORDERS, LEDGER, `${ORDERS}/`, 'urn:none'),
  more: mostly({}, { client_assertion: 'x' }, { unknown: '1' }, { client_id: 'hub' }),
  headers: mostly(
    {},
    { origin: 'https://shop.example.com' },
    { dpop: 'x' },
    { 'content-type': 'text/xml' },
    { accept: 'text/html' },
  ),
});

export function shortPathSuite() {
  let issuer;
  let callers = 0;

  beforeAll(async () => {
    const declared = { ...declarations(), trustedProxies: ['127.0.0.1'] };
    const like = (id, more) => ({ [id]: { ...declared.clients.billing, secret: secretOf(id), ...more } });
    Object.assign(
      declared.clients,
      like('bound', { requireDpop: true }),
      like('off', { disabled: true }),
      like('limited', { rateLimit: '2/1m' }),
    );
    Object.assign(
      declared.clients,
      like('hashed', { secret: undefined, secretHash: await hashPassword(secretOf('hashed')) }),
    );
    issuer = await startTestIssuer(declared, { path: '/auth' });
  });
  afterAll(() => issuer?.close());

  /** An address each keeps the throttle out of the comparison. A query, which means nothing, forces the long path. */
  async function outcome(
    query,
    { id, secret: which, place, more, headers, ...parameters },
    address = `2001:db8:${++callers}::1`,
  ) {
    const secret = { right: secretOf(id), wrong: 'not-the-secret', none: '' }[which];
    const spelled = place === 'raw basic' ? secret : encodeURIComponent(secret);
    const response = await issuer.fetch(`/oauth/token${query}`, {
      method: 'POST',
      body: String(
        formOf({
          ...parameters,
          ...(['body', 'both'].includes(place) && { client_id: id, client_secret: secret }),
          ...more,
        }),
      ),
      headers: {
        'content-type': FORM,
        'x-forwarded-for': address,
        ...(place !== 'body' && { authorization: `Basic ${btoa(`${id}:${spelled}`)}` }),
        ...headers,
      },
    });
    const { access_token: token, ...body } = await response.json();
    const logged = issuer.logs.filter(({ requestId }) => requestId === response.headers.get('x-request-id'));
    const { iat, exp, jti, ...claims } = token ? decodeJwt(token) : {};
    const events = logged.filter(({ msg }) => msg === 'audit');
    const seen = {
      status: response.status,
      headers: { ...Object.fromEntries(response.headers), date: undefined, 'x-request-id': undefined },
      body,
      token: token && { ...decodeProtectedHeader(token), ...claims, lifetime: exp - iat },
      audit: events.map((event) => ({
        ...event,
        time: 0,
        requestId: 0,
        address: event.address === address,
        tokenId: event.tokenId === jti,
      })),
    };
    return { seen, wasShort: logged.some(({ short }) => short) };
  }

  test('gives the same status, headers, claims and audit event as the engine', async () => {
    let shortAnswers = 0;
    const agree = async (request) => {
      const [first, second] = [await outcome('', request), await outcome('?long', request)];
      expect([first.seen, second.wasShort]).toEqual([second.seen, false]);
      if (first.wasShort) shortAnswers++;
    };
    await fc.assert(fc.asyncProperty(requests, agree), { seed: 8, numRuns: 250 });
    expect(shortAnswers).toBeGreaterThan(15);
  });

  const plain = { id: 'billing', secret: 'right', place: 'basic', grant_type: 'client_credentials' };
  async function statuses(address, ...sent) {
    const found = [];
    for (const request of sent) found.push((await outcome('', { ...plain, ...request }, address)).seen.status);
    return found;
  }

  test('counts a wrong secret once, and then refuses the right one too', async () => {
    const wrong = Array(10).fill({ secret: 'wrong' });
    expect(await statuses('192.0.2.1', {}, ...wrong, {})).toEqual([200, ...Array(10).fill(401), 429]);
  });

  test('takes a hashed secret only once the engine has seen it', async () => {
    const request = { ...plain, id: 'hashed' };
    const [first, second] = [await outcome('', request), await outcome('', request)];
    expect([first.seen.status, first.wasShort, second.wasShort]).toEqual([200, false, true]);
  });

  test('spends a rateLimit once for each request', async () => {
    const limited = { id: 'limited' };
    expect(await statuses('192.0.2.2', limited, limited, limited)).toEqual([200, 200, 429]);
  });
}
