import { parseConfig } from '../../dist/config/parse.js';
import { hashPassword } from '../../dist/directory/passwords.js';

const secret = 'sixteen-letters!';
const hash = await hashPassword(secret);

const api = (settings) => ({ apis: { a: { scopes: ['read'], ...settings } } });
const policy = (p) => api({ policies: { p } });
const machine = (settings) => ({ clients: { c: { type: 'machine', secret, ...settings } } });
const hashed = (secretHash) => machine({ secret: undefined, secretHash });
const workload = (more) => machine({ workloads: [{ issuer: 'https://a.test', audience: 'a', subject: 's', ...more }] });
const keyed = (key) => machine({ jwks: { keys: [key] } });
const spa = (settings) => ({ clients: { c: { type: 'spa', redirectUris: ['https://a.test/'], ...settings } } });
const redirect = (uri, type = 'spa') => spa({ type, redirectUris: [uri] });
const user = (u) => ({ users: { u } });

function problemsOf(input) {
  try {
    parseConfig(input);
    return [];
  } catch (error) {
    return error.problems;
  }
}

test.each([
  ['issuer uses http', { issuer: 'http://127.0.0.1.example.com' }],
  ['issuer cannot have a query', { issuer: 'https://a.test/?' }],
  ['issuer cannot have a query or a fragment', { issuer: 'https://a.test/#x' }],
  ['issuer cannot hold a username', { issuer: 'https://me@a.test' }],
  ['issuer must be an http or https URL', { issuer: 'https:a.test' }],
  ['issuer can have only letters', { issuer: 'https://a.test/a/../b' }],
  ['issuer has a ${ that starts neither', { issuer: '${A:-${B}}' }],
  ['development must be true or false', { development: 'no' }],
  ['listen.port must be a whole number', { listen: { port: 0 } }],
  ['listen.host must be an IP address', { listen: { host: 'localhost:80' } }],
  ['listen.tls.key is missing', { listen: { tls: { cert: 'c' } } }],
  ['internalUrls[0] must be an http', { internalUrls: ['issuant:4000'] }],
  ['trustedProxies[1] must be an IP address', { trustedProxies: ['::1/128', '10.0.0.0/33'] }],
  ['store must be sqlite:FILE', { store: 'sqlite://data/x.db' }],
  ['workers must be 1 with the memory store', { store: 'memory', workers: 'auto' }],
  ['keys.publishAhead must be shorter', { keys: { rotateEvery: '2d' } }],
  ['lifetimes.session must be a duration', { lifetimes: { session: 600 } }],
  ['lifetimes.accessToken must be longer than 0s', { lifetimes: { accessToken: '0s' } }],

  ['apis.a.scopes[0] is openid', api({ scopes: ['openid'] })],
  ['apis.a.scopes[0] is issuant:admin', api({ scopes: ['issuant:admin'] })],
  ['apis.a.scopes[0] must be printable ASCII', api({ scopes: ['a b'] })],
  ['apis.a.scopes must be a list', { ...api({ scopes: 'read' }), ...machine({ scopes: ['read'] }) }],
  ['apis.a.audience is already', api({ audience: 'urn:issuant:admin' })],
  ['apis.a.audience is already', { apis: { a: { audience: 'b' }, b: { audience: 'x' } } }],
  ['apis.b.audience is already', { apis: { a: { audience: 'x' }, b: { audience: ['y', 'x'] } } }],
  ['apis.a.audience cannot be the issuer', api({ audience: 'http://localhost:4000' })],
  ['apis.urn:issuant:admin is the name of the built-in', { apis: { 'urn:issuant:admin': {} } }],
  ['apis.a.roleClaim is a claim that has another meaning', api({ roleClaim: 'sub' })],
  ['apis.a.policies.p is empty', policy({})],
  ['apis.a.policies.p.anyOf[0] is empty', policy({ anyOf: [{}] })],
  ['apis.a.policies.p.scopes cannot be empty', policy({ scopes: [] })],
  ['apis.a.policies.p.claims cannot be empty', policy({ claims: {} })],
  ['apis.a.policies.p.role is unknown. Did you mean roles?', policy({ role: ['x'] })],
  ['apis.a.policies.p.anyOf[0].scopes[0] names the scope x', policy({ anyOf: [{ scopes: ['x'] }] })],
  ['roles.r.scopes[0] names the scope x', { roles: { r: { scopes: ['x'] } } }],

  ['clients.c has an id that is an audience of the API a', { ...api({ audience: ['x', 'c'] }), ...spa() }],
  ['apis.a.audience cannot be the id of the built-in', api({ audience: 'issuant-try-it' })],
  ['clients.c.type is missing', machine({ type: undefined })],
  ['clients.c.secret is missing', machine({ secret: undefined })],
  ['clients.c.secret cannot be empty', { development: true, ...machine({ secret: '' }) }],
  ['clients.c.secret is shorter than 16', machine({ secret: secret.slice(1) })],
  ['clients.c.secret is longer than 1024', machine({ secret: 'x'.repeat(1025) })],
  ['clients.c.secret can hold only printable ASCII', machine({ secret: `${secret}\n` })],
  ['clients.c.secret is not allowed', spa({ secret })],
  ['clients.c.secretHash cannot stand beside secret', machine({ secretHash: hash })],
  ['clients.c.secretHash must be an Argon2 hash', hashed(hash.slice(0, -2))],
  ['clients.c.secretHash costs too much', hashed(hash.replace(/m=\d+/, 'm=4194304'))],
  ['clients.c.secretHash costs too much', hashed(hash.replace(/t=\d+/, 't=17'))],
  ['clients.c.jwks.keys[0] is a private or a shared key', keyed({ kty: 'EC', d: 'x' })],
  ['clients.c.jwks.keys[0] is not a public key', keyed({ kty: 'EC' })],
  ['clients.c.jwks.keys[0] must be an RSA key of 2048', keyed({ kty: 'RSA', e: 'AQAB', n: 'x'.repeat(172) })],
  ['clients.c.jwksUri uses http', machine({ jwksUri: 'http://a.test/keys' })],
  ['clients.c.jwksUri is not allowed', spa({ jwksUri: 'https://a.test/keys' })],
  ['clients.c.workloads[0].issuer uses http', workload({ issuer: 'http://a.test' })],
  ['clients.c.workloads[0].audience is missing', workload({ audience: undefined })],
  ['clients.c.workloads[0].subject cannot be only *', workload({ subject: '*' })],
  ['clients.c.workloads[0].subject can have a * only at its end', workload({ subject: '**' })],
  ['clients.c.workloads[0].claims.a cannot be empty', workload({ claims: { a: {} } })],
  ['clients.c.redirectUris is missing', { clients: { c: { type: 'native', grants: ['authorization_code'] } } }],
  ['clients.c.exchangeFrom and the token_exchange grant go together', machine({ grants: ['token_exchange'] })],
  ['clients.c.scopes[0] names the scope x', machine({ scopes: ['x'] })],
  ['clients.c.claims.aud is a claim that the issuer sets', machine({ claims: { aud: 'x' } })],
  ['clients.c.lifetimes.session is unknown', machine({ lifetimes: { session: '1d' } })],
  ['clients.c.grants[0] must be one of', spa({ grants: ['implicit'] })],
  ['clients.c.grants[1] is client_credentials', spa({ grants: ['authorization_code', 'client_credentials'] })],
  ['clients.c.grants has refresh_token', spa({ grants: ['refresh_token'], redirectUris: [] })],
  ['clients.c.requirePkce cannot be false', spa({ requirePkce: false })],
  ['clients.c.redirectUris is missing', spa({ redirectUris: [] })],
  ['clients.c.redirectUris has no use', machine({ redirectUris: ['https://a.test/'] })],
  ['clients.c.redirectUris[0] must be an absolute URI', redirect('/callback')],
  ['clients.c.redirectUris[0] cannot have a fragment', redirect('https://a.test/#')],
  ['clients.c.redirectUris[0] cannot have a wildcard', redirect('https://*.a.test/')],
  ['clients.c.redirectUris[0] cannot hold a username', redirect('https://a.test@b.test/')],
  ['clients.c.redirectUris[0] uses http', redirect('http://a.test/')],
  ['clients.c.redirectUris[0] must start with https://', redirect('com.example.app:/cb')],
  ['clients.c.redirectUris[0] cannot use the javascript:', redirect('JavaScript:alert(1)', 'native')],
  ['clients.c.redirectUris[0] of a native client', redirect('http://a.test/', 'native')],
  ['clients.c.redirectUris[0] of a native client', redirect('https://localhost/', 'native')],
  ['clients.c.postLogoutRedirectUris[0] uses http', spa({ postLogoutRedirectUris: ['http://a.test/'] })],
  ['clients.c.origins[0] must be an origin', spa({ origins: ['*'] })],
  ['clients.c.origins[0] must be an origin', spa({ origins: ['https://a.test/app'] })],
  ['clients.issuant-try-it has the id of the built-in', { clients: { 'issuant-try-it': spa().clients.c } }],

  ['users.u.password is shorter than 8', user({ password: '1234567' })],
  ['users.u.password holds a line break', user({ password: `${secret}\n` })],
  ['users.u.passwordHash must be an Argon2 hash', user({ passwordHash: secret })],
  ['users.u.passwordHash cannot stand beside password', user({ password: secret, passwordHash: hash })],
  ['users.u.email must be an email address', user({ email: 'u' })],
  ['users.u.claims.groups is the roleClaim', { ...api({ roleClaim: 'groups' }), ...user({ claims: { groups: [] } }) }],
  ['users.u.id has the same id as the client c', { ...machine(), ...user({ id: 'c' }) }],
  ['users.c has the same id as the client c', { ...machine(), users: { c: {} } }],
  ['users.b.id has the same id as the user a', { users: { a: {}, b: { id: 'A' } } }],
  ['users.STRASSE has the same sign-in name', { users: { straße: {}, STRASSE: {} } }],
  ['users.b.email has the same sign-in name', { users: { 'a@a.test': {}, b: { email: 'A@a.test' } } }],
  ['users.a? must have a name', { users: { 'a\n': {} } }],
])('%s (%#)', (message, input) => {
  expect(problemsOf(input)).toEqual([expect.stringContaining(message)]);
});

test.each([
  ['a hash made by the issuer', hashed(hash)],
  ['http on loopback', { issuer: 'http://[::1]:4000', ...redirect('http://localhost:5173/cb?x=1') }],
  ['a username that is its own email address', { users: { 'a@a.test': { email: 'a@a.test' } } }],
  ['a machine client named after its API', { ...api({ audience: 'c' }), ...machine() }],
  ['a role that is not declared', user({ roles: ['anything'] })],
  ['a role that carries an admin scope', { roles: { ops: { scopes: ['issuant:admin'] } } }],
  ['a policy that asks only for a claim', policy({ claims: { tenant: [] } })],
])('%s is accepted', (_, input) => {
  expect(problemsOf(input)).toEqual([]);
});
