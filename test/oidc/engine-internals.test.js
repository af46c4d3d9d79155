import { generateKeyPairSync } from 'node:crypto';
import { jest } from '@jest/globals';
import * as internals from '../../dist/oidc/engine-internals.js';

// Overriding a method that an upgrade has renamed would fail in silence, and hand the job back to the engine.
let stock;
let provider;

beforeAll(async () => {
  jest.spyOn(console, 'warn').mockImplementation(() => {});
  stock = await import('oidc-provider');
  const key = generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ format: 'jwk' });
  provider = new stock.Provider('https://issuer.example', { jwks: { keys: [key] } });
});

afterAll(() => jest.restoreAllMocks());

test.each(['Provider', 'ExternalSigningKey', 'errors', 'interactionPolicy'])(
  'the file imported for %s is the one that the package exports',
  (name) => expect(internals[name]).toBe(stock[name]),
);

test.each([
  ['Client', 'compareClientSecret'],
  ['AccessToken', 'save'],
  ['ClientCredentials', 'save'],
  ['RefreshToken', 'save'],
  ['AuthorizationCode', 'consume'],
  ['Claims', 'result'],
])('the engine still has %s#%s to override', (model, method) => {
  expect(provider[model].prototype[method]).toBeInstanceOf(Function);
});

test('a token still reports the scope and the lifetime that we set', () => {
  const token = new provider.AccessToken({});
  internals.describeToken(token, 'a b', 42);
  expect([[...token.scopes], token.expiration]).toEqual([['a', 'b'], 42]);
});

test('claims still reach the mask as `available`', async () => {
  internals.passClaimsThrough(provider);
  const client = internals.newClient(provider, {
    client_id: 'a',
    client_secret: 'b',
    redirect_uris: ['https://a.example'],
  });
  await expect(new provider.Claims({ sub: 'a', tenant: 1 }, { client }).result()).resolves.toEqual({
    sub: 'a',
    tenant: 1,
  });
});

test('the response modes are still where we replace one', () => {
  expect(() => internals.replaceResponseMode(provider, 'form_post', () => {})).not.toThrow();
});

test('URLs still come from the pinned address', () => {
  internals.pinPublicAddress(provider, new URL('https://issuer.example/auth'), '/auth');
  const ctx = provider.createContext({ url: '/token', headers: { host: 'other.example' }, socket: {} }, {});
  expect(new provider.OIDCContext(ctx).urlFor('token')).toBe('https://issuer.example/auth/token');
});

test('the URL of an endpoint can still be chosen for one request', () => {
  const ctx = provider.createContext({ url: '/token', headers: { host: 'issuer.example' }, socket: {} }, {});
  const oidc = new provider.OIDCContext(ctx);
  const own = oidc.urlFor('userinfo');
  internals.overrideUrls(provider, (seen, name) => (seen === ctx && name === 'token' ? 'http://inside' : undefined));
  expect([oidc.urlFor('token'), oidc.urlFor('userinfo')]).toEqual(['http://inside', own]);
});
