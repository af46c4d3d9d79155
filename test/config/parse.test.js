import { parseDuration } from '../../dist/config/duration.js';
import { parseConfig } from '../../dist/config/parse.js';

const DAY = 86_400;
const secret = 'sixteen-letters!';
const apis = { orders: { scopes: ['orders:read'] } };

test('an empty configuration has the documented defaults and the admin API', () => {
  const config = parseConfig({});
  expect(config).toMatchObject({
    issuer: 'http://localhost:4000',
    development: false,
    listen: { host: '127.0.0.1', port: 4000 },
    workers: 1,
    keys: { rotateEvery: 90 * DAY, publishAhead: 2 * DAY },
    lifetimes: { accessToken: 600, idToken: 600, refreshToken: 30 * DAY, refreshGrace: 10, session: 14 * DAY },
    warnings: [],
  });
  expect(config.clients.size).toBe(0);
  expect([...config.apis.values()]).toMatchObject([
    { audiences: ['urn:issuant:admin'], scopes: ['issuant:admin', 'issuant:read'], rbac: true, builtIn: true },
  ]);
});

test('the default issuer follows the port and TLS, and a declared one is kept as written', () => {
  const tls = { cert: 'c', key: 'k' };
  expect(parseConfig({ listen: { port: 8443, tls } }).issuer).toBe('https://localhost:8443');
  expect(parseConfig({ listen: { port: 80 } }).issuer).toBe('http://localhost');
  expect(parseConfig({ issuer: 'https://example.com/auth/' }).issuer).toBe('https://example.com/auth/');
});

test('development allows what is unsafe, warns, and adds the try-it client without the admin scopes', () => {
  const config = parseConfig({
    development: true,
    issuer: 'http://box.lan/auth',
    apis,
    clients: { a: { type: 'web', secret: 'x', redirectUris: ['http://app.lan/'] } },
    users: { ada: { password: 'x' } },
  });
  expect(config.warnings).toEqual([expect.stringContaining('Development mode is on')]);
  expect(config.clients.get('issuant-try-it')).toMatchObject({
    type: 'spa',
    scopes: ['orders:read'],
    redirectUris: ['http://box.lan/auth/'],
    postLogoutRedirectUris: ['http://box.lan/auth/'],
    builtIn: true,
  });
});

test("a profile sets a token's form unless the API says otherwise", () => {
  const config = parseConfig({
    apis: {
      a: { profile: 'aspnet' },
      b: { profile: 'spring' },
      c: { profile: 'spring', tokenType: 'at+jwt', roleClaim: 'role' },
    },
  });
  expect([...config.apis.values()].slice(0, 3)).toMatchObject([
    { audiences: ['a'], scopeFormat: 'array', tokenType: 'at+jwt', roleClaim: 'roles' },
    { scopeFormat: 'string', tokenType: 'JWT' },
    { tokenType: 'at+jwt', roleClaim: 'role' },
  ]);
});

test('clients get the defaults of their type', () => {
  const { clients } = parseConfig({
    apis,
    lifetimes: { idToken: '1h' },
    clients: {
      job: { type: 'machine', secret, scopes: ['issuant:read'], lifetimes: { accessToken: '1m' } },
      site: { type: 'web', secret, redirectUris: ['https://a.test/x'], origins: [] },
      app: {
        type: 'native',
        scopes: ['openid', 'orders:read'],
        redirectUris: ['com.example.app:/cb', 'http://127.0.0.1:9/a', 'http://127.0.0.1:9/b'],
      },
    },
  });
  expect([...clients.values()]).toMatchObject([
    { name: 'job', grants: ['client_credentials'], lifetimes: { accessToken: 60, idToken: 3600 } },
    { grants: ['authorization_code', 'refresh_token'], requirePkce: false, origins: [], postLogoutRedirectUris: [] },
    { scopes: ['orders:read'], requirePkce: true, origins: ['http://127.0.0.1:9'] },
  ]);
});

test('a shared scope and a user with no password get warnings', () => {
  const config = parseConfig({ apis: { ...apis, copy: apis.orders }, users: { ada: { id: 'u1' } } });
  expect(config.users.get('u1').username).toBe('ada');
  expect(config.warnings).toEqual([
    expect.stringContaining('orders and copy share the scope orders:read'),
    expect.stringContaining('ada has no password'),
  ]);
});

test('the input is left as it was, even when it is refused', () => {
  const input = { listen: { prot: 1 }, workers: 'x' };
  expect(() => parseConfig(input, { env: { ISSUANT_HOST: '::' } })).toThrow('Did you mean port?');
  expect(input).toEqual({ listen: { prot: 1 }, workers: 'x' });
});

describe('variables', () => {
  const env = { A: 'x: [1] # ${B} $&', EMPTY: '', PORT: '8080', OFF: 'false' };

  test.each([
    ['${A}', env.A],
    ['${PORT}-${NONE:-a:b}', '8080-a:b'],
    ['${EMPTY:-fallback}', 'fallback'],
    ['$${A} $A $$', '${A} $A $$'],
    ['${toString:-none}', 'none'],
  ])('%s gives %s', (name, expected) => {
    expect(parseConfig({ users: { a: { name } } }, { env }).users.get('a').name).toBe(expected);
  });

  test('supply numbers and booleans', () => {
    const config = parseConfig({ development: '${OFF}', listen: { port: '${PORT}' } }, { env });
    expect(config).toMatchObject({ development: false, listen: { port: 8080 } });
  });

  test('ISSUANT_* override the file, even where it needs an unset variable', () => {
    const overrides = {
      ISSUANT_ISSUER: 'https://a.test',
      ISSUANT_HOST: '::',
      ISSUANT_PORT: '1',
      ISSUANT_STORE: 'rediss://r',
    };
    expect(parseConfig({ store: '${NONE}', listen: { port: 2 } }, { env: overrides })).toMatchObject({
      issuer: 'https://a.test',
      listen: { host: '::', port: 1 },
      store: { kind: 'redis', url: 'rediss://r' },
    });
  });

  test("Kubernetes' link to a Service named issuant is not taken for a port", () => {
    expect(parseConfig({}, { env: { ISSUANT_PORT: 'tcp://10.0.0.1:80' } }).listen.port).toBe(4000);
  });
});

test.each([
  ['0s', 0],
  ['90m', 5400],
  ['1d2h3m4s', 93_784],
  ...['', '10', '1.5h', '-1s', '1M', '1h1d', '5ms', '36501d'].map((text) => [text, undefined]),
])('the duration %j is %s', (text, seconds) => {
  expect(parseDuration(text)).toBe(seconds);
});
