import { createGuard } from '../../dist/guard/index.js';
import { check, mockIssuer, newKey, statusOf } from './servers.js';

describe('keys', () => {
  let mock, guard, token, ahead, errors;
  const down = (res) => res.writeHead(500).end();
  const guardWith = (options) =>
    createGuard({
      authority: mock.url,
      audience: 'orders',
      clock: () => Date.now() + ahead * 1000,
      onError: ({ message }) => errors.push(message),
      ...options,
    });
  beforeEach(async () => {
    [mock, ahead, errors] = [await mockIssuer(), 0, []];
    [guard, token] = [guardWith(), await mock.token()];
  });

  test('parallel requests share one fetch, a new key works at once, and unknown keys are rate-bound', async () => {
    expect(await Promise.all([1, 2, 3].map(() => statusOf(guard, token)))).toEqual([200, 200, 200]);
    expect(mock.requests).toBe(2);
    const key = await newKey('next');
    mock.keys.push(key);
    expect(await statusOf(guard, mock.token({}, { key }))).toBe(200);
    for (const kid of 'abc') expect(await statusOf(guard, mock.token({}, { kid, jku: `${mock.url}/keys` }))).toBe(401);
    expect(mock.requests).toBe(4);
  });

  test.each([
    ['in the background under traffic', 61, 200],
    ['before the first answer after an idle spell', 600, 401],
  ])('a revoked key goes %s', async (_when, seconds, first) => {
    await check(guard, token);
    [mock.keys, ahead] = [[], seconds];
    expect(await statusOf(guard, token)).toBe(first);
    let result;
    do result = await check(guard, token);
    while (result.ok);
    expect(result.reason).toMatch(/does not publish/);
  });

  test('cached keys outlast an outage for a day; then it is 503 until the issuer is back', async () => {
    await check(guard, token);
    [mock.fault, ahead] = [down, 3600];
    expect(await statusOf(guard, token)).toBe(200);
    expect(await statusOf(guard, mock.token({}, { kid: 'new' }))).toBe(503);
    ahead = 90_000;
    const { response } = await check(guard, token);
    expect([response.status, response.headers.get('retry-after')]).toEqual([503, '2']);
    mock.fault = undefined;
    expect(await statusOf(guard, token)).toBe(503);
    ahead += 2;
    expect(await statusOf(guard, token)).toBe(200);
  });

  test.each(
    [
      [/names the issuer "other"/, { metadata: { issuer: 'other' } }],
      [/jwks_uri must be an https URL/, { metadata: { jwks_uri: 'data:,{}' } }],
      [/answered 302/, { fault: (res) => res.writeHead(302, { location: '/keys' }).end() }],
      [/over 1 MiB/, { fault: (res) => res.end(' '.repeat(1_100_000)) }],
      [/not a JSON object/, { fault: (res) => res.end('<html>') }],
      [/timeout|abort/, { fault: (res) => res.write('{') }, { timeout: 0.05 }],
    ].map(([message, change, options]) => ({ message, change, options })),
  )('503, and onError hears $message', async ({ message, change, options }) => {
    Object.assign(mock, change);
    expect(await statusOf(guardWith(options), token)).toBe(503);
    expect(errors).toEqual([expect.stringMatching(message)]);
  });

  test('an internal authority takes the tokens of the public issuer only', async () => {
    const issuer = (mock.metadata.issuer = 'https://id.example.com');
    const inner = guardWith({ issuer });
    expect([await statusOf(inner, mock.token({ iss: issuer })), await statusOf(inner, token)]).toEqual([200, 401]);
  });
});
