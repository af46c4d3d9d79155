import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { aspnet } from '../../dist/cli/connect/aspnet.js';
import { go } from '../../dist/cli/connect/go.js';
import { node } from '../../dist/cli/connect/node.js';
import { python } from '../../dist/cli/connect/python.js';
import { spring } from '../../dist/cli/connect/spring.js';
import { resolveApis } from '../../dist/config/apis.js';
import { useWorkspaces } from '../support/cli.js';

const workspace = useWorkspaces();
const issuer = 'http://localhost:4000/auth/';
const jwksUri = 'http://localhost:4000/auth/.well-known/jwks.json';
const CONFIG = `issuer: ${issuer}
internalUrls: [http://issuant:4000]
apis:
  orders: { audience: [urn:orders, urn:sales], profile: aspnet }
  shop: {}
`;
const settings = {
  Authority: issuer,
  ValidIssuer: issuer,
  ValidAudiences: ['urn:orders', 'urn:sales'],
  RequireHttpsMetadata: false,
};

async function connect(...args) {
  const { run, path } = await workspace({ 'issuant.yaml': CONFIG });
  return { ...(await run(['connect', ...args])), path };
}

const apiOf = (declared) => resolveApis([['orders', declared]]).get('orders');
const snippetOf = (stack, declared) => stack.lines({ issuer, api: apiOf(declared), scheme: 'Bearer' }).join('\n');

test('finds an API by an audience, and keeps advice off stdout', async () => {
  const { code, stdout, stderr } = await connect('urn:sales', '--stack', 'aspnet');
  expect(code).toBe(0);
  expect(JSON.parse(stdout)).toEqual({ Authentication: { Schemes: { Bearer: settings } } });
  expect(stderr).toContain('set Authority to http://issuant:4000/auth and');
  expect(stderr).not.toContain('Warning');
});

test('warns on stderr and in the JSON result', async () => {
  const { stdout, stderr } = await connect('shop', '--stack', 'spring', '--output', 'json');
  const warnings = [expect.stringContaining('Set profile: spring')];
  expect(JSON.parse(stdout)).toMatchObject({ api: 'shop', issuer, jwksUri, audiences: ['shop'], warnings });
  expect(stderr).toContain('Warning: apis.shop: Spring');
});

test('--appsettings-file creates the file with the named scheme', async () => {
  const { code, path } = await connect('orders', '--appsettings-file', 'a.json', '--scheme', 'Staff');
  expect(code).toBe(0);
  expect(JSON.parse(readFileSync(path('a.json'), 'utf8'))).toEqual({
    Authentication: { Schemes: { Staff: settings } },
  });
});

test.each([
  [['order', '--stack', 'go'], 'Choose one of: orders, shop.'],
  [['orders'], '--stack: aspnet, spring'],
  [['orders', '--stack', 'go', '--appsettings-file', 'a.json'], 'are for --stack aspnet'],
  [['orders', '--stack', 'aspnet', '--scheme', 'a:b'], 'no colon'],
])('%j is wrong usage', async (args, message) => {
  expect(await connect(...args)).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
});

test.each([
  [aspnet, {}, [/RequireClaim.*profile: aspnet/, /Identity\.Name/]],
  [aspnet, { scopeFormat: 'array' }, [/Identity\.Name/]],
  [aspnet, { profile: 'aspnet', scopeFormat: 'string' }, [/Remove scopeFormat/]],
  [aspnet, { profile: 'aspnet', roleClaim: 'groups' }, [/does not read groups/]],
  [spring, { profile: 'aspnet' }, [/Set tokenType: JWT/]],
  [spring, { tokenType: 'JWT' }, []],
])('warnings follow what the tokens really hold (%#)', (stack, declared, patterns) => {
  expect(stack.mismatches(apiOf(declared))).toEqual(patterns.map((pattern) => expect.stringMatching(pattern)));
});

test.each(Object.entries({ spring, node, python, go }))('%s keeps values inside their quotes', (_name, stack) => {
  const snippet = snippetOf(stack, { audience: 'a"\\\n\u2028', roleClaim: 'b"\n' });
  for (const text of [issuer, jwksUri, String.raw`a\"\\\n\u2028`, String.raw`b\"\n`]) {
    expect(snippet).toContain(`"${text}"`);
  }
});

test('the Spring lines are YAML with no live placeholder', () => {
  const { jwt } = parse(snippetOf(spring, { audience: ['a: #b', '${c}'] })).spring.security.oauth2.resourceserver;
  expect(jwt).toEqual({ 'issuer-uri': issuer, 'jwk-set-uri': jwksUri, audiences: ['a: #b', '\\${c}'] });
});

test('Node is strict only where tokens are typed at+jwt', () => {
  expect(snippetOf(node, {})).toContain('strict: true');
  expect(snippetOf(node, { profile: 'spring' })).not.toContain('strict');
});
