import { join } from 'node:path';
import fc from 'fast-check';
import { ConfigError } from '../../dist/config/errors.js';
import { configPath, loadConfig, loadEnvironment } from '../../dist/config/load.js';
import { temporaryFolders } from './folder.js';

const folderWith = temporaryFolders();
const load = (yaml, env = {}) => loadConfig({ env, cwd: folderWith({ 'issuant.yaml': yaml }) });

async function problemsOf(yaml, env) {
  const error = await load(yaml, env).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ConfigError);
  return error.problems;
}

describe('finding the file', () => {
  test('--config wins over ISSUANT_CONFIG, which wins over the default names', () => {
    const cwd = folderWith({ 'issuant.yml': '', 'issuant.json': '{}' });
    const env = { ISSUANT_CONFIG: 'b.yaml' };
    expect(configPath({ file: 'a.yaml', env, cwd })).toBe(join(cwd, 'a.yaml'));
    expect(configPath({ env, cwd })).toBe(join(cwd, 'b.yaml'));
    expect(configPath({ env: {}, cwd })).toBe(join(cwd, 'issuant.yml'));
  });

  test('a missing file points to init, and a folder is called one', async () => {
    const cwd = folderWith({ 'etc/x': '' });
    await expect(loadConfig({ env: {}, cwd })).rejects.toThrow('issuant.yaml does not exist. Run `issuant init`');
    await expect(loadConfig({ file: 'etc', env: {}, cwd })).rejects.toThrow('etc cannot be read: it is a folder.');
  });

  test("relative paths start at the file's folder", async () => {
    const cwd = folderWith({ 'etc/i.json': '{\n\t"listen": {"tls": {"cert": "c.pem", "key": "k.pem"}}\n}' });
    expect(await loadConfig({ file: 'etc/i.json', env: {}, cwd })).toMatchObject({
      file: join(cwd, 'etc/i.json'),
      listen: { tls: { cert: join(cwd, 'etc/c.pem'), key: join(cwd, 'etc/k.pem') } },
      store: { kind: 'sqlite', file: join(cwd, 'etc/data/issuant.db') },
      keys: { directory: join(cwd, 'etc/keys') },
    });
  });

  test('.env supplies only what the environment lacks', async () => {
    const cwd = folderWith({ 'issuant.yaml': 'listen: { port: "${A}" }', '.env': '\uFEFFA=5000\r\nB=file\r\n' });
    const options = { env: { A: undefined, B: 'real' }, cwd };
    expect(await loadEnvironment(options)).toEqual({ A: '5000', B: 'real' });
    expect((await loadConfig(options)).listen.port).toBe(5000);
  });
});

describe('.env', () => {
  const read = (text) => loadEnvironment({ env: {}, cwd: folderWith({ '.env': text }) });

  test('comments, indentation, quotes and export are read as meant', async () => {
    const text = `  \n  # X=1\nA=ab#cd # note\n\texport B = "a # b" # note\nC='$x\ny'\nD=\nE=a=b`;
    expect(await read(text)).toEqual({ A: 'ab#cd', B: 'a # b', C: '$x\ny', D: '', E: 'a=b' });
  });

  test.each([
    ['A=1\nB: hunter2', '.env:2: This line is neither NAME=value nor a comment that starts with #.'],
    ['A="hunter2\nB="x"', ".env:1: The quote around A's value is not closed at the end of a line."],
  ])('%j is refused with its line', async (text, problem) => {
    await expect(read(text)).rejects.toMatchObject({ problems: [problem] });
  });
});

describe('encodings', () => {
  const yaml = 'users:\n  zoë:\n    password: pässwörd 密码\n';
  const utf16 = (text) => Buffer.from(text, 'utf16le');

  test.each([
    ['a byte-order mark', `\uFEFF${yaml}`],
    ['CRLF', yaml.replaceAll('\n', '\r\n')],
    ['CR', yaml.replaceAll('\n', '\r')],
    ['UTF-16 LE', utf16(`\uFEFF${yaml}`)],
    ['UTF-16 BE', utf16(`\uFEFF${yaml}`).swap16()],
    ['UTF-16 LE with no mark', utf16(yaml)],
    ['UTF-16 BE with no mark', utf16(yaml).swap16()],
  ])('%s reads the same', async (_, bytes) => {
    expect((await load(bytes)).users.get('zoë').password).toBe('pässwörd 密码');
  });

  test.each([
    [Buffer.from('users:\n  zoë: {}', 'latin1'), /^issuant.yaml is not valid UTF-8 at line 2/],
    [Buffer.from('fffe000061000000', 'hex'), /UTF-32/],
    [utf16(`\uFEFF${yaml}`).subarray(0, 9), /UTF-16, but is cut short/],
    [`${yaml}\0`, /NUL bytes/],
  ])('another encoding is refused with its cause (%#)', async (bytes, message) => {
    await expect(load(bytes)).rejects.toThrow(message);
  });
});

describe('YAML', () => {
  test.each(['0123', '1e3', '0x1F', '1.10', '12345678901234567890', 'True', '.inf'])('%s stays text', async (word) => {
    const { users } = await load(`development: true\nusers:\n  ${word}:\n    password: ${word}`);
    expect(users.get(word)).toMatchObject({ username: word, password: word });
  });

  test('claims keep their JSON types', async () => {
    const { users } = await load('users: { a: { claims: { n: 42, s: "42", b: true, l: [1.5, null] } } }');
    expect(users.get('a').claims).toEqual({ n: 42, s: '42', b: true, l: [1.5, null] });
  });

  test('an empty file and empty sections give the defaults', async () => {
    for (const yaml of ['', '# nothing', 'listen:\napis:\nclients:\nusers:\nroles:\nkeys:\ntrustedProxies:']) {
      expect((await load(yaml, { ISSUANT_PORT: '81' })).issuer).toBe('http://localhost:81');
    }
  });

  test('own keys win over merged ones, and the first merged mapping over the second', async () => {
    const { users } = await load(`users:
      a: &a { name: A, roles: [x] }
      b: &b { name: B, roles: [y], disabled: true }
      c: { name: C, <<: [*a, *b] }`);
    expect(users.get('c')).toMatchObject({ name: 'C', roles: ['x'], disabled: true });
  });

  test.each([
    ['workers: 1\nworkers: 2', ':2: workers is already set on line 1'],
    ['users:\n  a:\n    claims: { zip: 01234 }', ':3: users.a.claims.zip would not reach a token as it is written'],
    ['users:\n  a:\n    claims: { id: 12345678901234567890 }', ':3: users.a.claims.id would not reach'],
    ['users:\n  __proto__: { name: x }', ':2: users.__proto__ cannot be used as a name'],
    ['users:\n  a:\n    password:', ':3: users.a.password has no value'],
    ['users:\n  a:\n    name: "x\n\nworkers: 1\n', ':3: The configuration has a syntax error. A quote'],
    ['users:\n  a: { password: ${A} }\nworkers: 1', ':2: The configuration has a syntax error. Inside [ ] or { }'],
    ['workers: 1\n---\nworkers: 2', ':2: The configuration has a syntax error. A second document'],
    ['{\n// note\n"workers": 1 }', ':2: The configuration has a // or /* comment'],
    [
      'roles: { r: { scopes: [a] } }\napis:\n  o:\n\tscopes: [a]',
      ':4: The configuration has a syntax error. Indent with',
    ],
    ['// note\n{\n"workers": 1\n}', ':1: The configuration has a syntax error. Remove this line'],
    ['[1]', ':1: The configuration must be a mapping'],
  ])('%j is refused in one line', async (yaml, message) => {
    expect(await problemsOf(yaml)).toEqual([expect.stringContaining(message)]);
  });

  test.each([
    ['a large file', `#${'x'.repeat(2 ** 21)}`, /larger than the limit of 2 MiB/],
    ['deep nesting', `users: ${'['.repeat(5000)}`, /nested more than 32 levels/],
    ['an anchor inside itself', 'users: &a { a: *a }', /contains itself/],
    ['an alias bomb', `a: &a ${'x'.repeat(9000)}\nb: &b [${'*a,'.repeat(99)}]\nc: [${'*b,'.repeat(99)}]`, /too large/],
    ['a merge bomb', 'users: &a { <<: [*a, *a, *a] }', /too large/],
  ])('%s meets a limit', async (_, yaml, message) => {
    await expect(load(yaml)).rejects.toThrow(message);
  });
});

describe('reporting', () => {
  test('no kind of problem hides another, and each comes once, with its line', async () => {
    const problems = await problemsOf(
      [
        'issuer: http://id.example.com',
        'workers: many',
        'apis:',
        '  orders: { scopes: [orders:read] }',
        'clients:',
        '  shop:',
        '    type: spa',
        '    redirectUri: [https://shop.example.com]',
        '    scopes:',
        '      - orders:raed',
        '  billing: { type: machine, secret: "${UNSET}" }',
        '  batch: { type: robot, secret: short }',
        'users:',
        '  ada:',
        '    name: a: b',
      ].join('\n'),
      { ISSUANT_PORT: '0' },
    );
    expect(problems).toEqual([
      'ISSUANT_PORT: listen.port must be a whole number from 1 to 65535.',
      expect.stringContaining('issuant.yaml:1: issuer uses http'),
      expect.stringContaining('issuant.yaml:2: workers must be auto or'),
      'issuant.yaml:8: clients.shop.redirectUri is unknown. Did you mean redirectUris?',
      expect.stringMatching(/^issuant.yaml:10: clients.shop.scopes\[0] .* Did you mean orders:read\?$/),
      expect.stringContaining('issuant.yaml:11: clients.billing.secret needs UNSET, which is not set'),
      expect.stringContaining('issuant.yaml:12: clients.batch.type must be one of'),
      expect.stringContaining('issuant.yaml:12: clients.batch.secret is shorter than 16'),
      expect.stringContaining('issuant.yaml:15: The configuration has a syntax error'),
    ]);
  });

  test.each([
    ...[
      'hunter2',
      '"hunter2',
      '!hunter2',
      '*hunter2',
      '@hunter2',
      '|hunter2',
      '{hunter2}',
      '"\\hunter2"',
      'a: hunter2',
      '${hunter2',
    ].map((value) => `users:\n  a:\n    password: ${value}\n`),
    'users:\n  a:\n    password:hunter2\n    name: x',
    'users: { a: { password: abc,hunter2 } }',
    'users: { a: { password:hunter2 } }',
    'users: { a: { pasword: hunter2 } }',
    'users: { a: { passwordHash: hunter2 } }',
    'store: redis://:hunter2@host:port',
    'issuer: https://a:hunter2@example.com',
  ])('%j is refused without its secret', async (yaml) => {
    expect((await problemsOf(yaml)).join('\n')).not.toContain('hunter2');
  });

  test('any text is either loaded or refused with a ConfigError', async () => {
    const words = ['users', 'apis', 'clients', 'claims', 'type', 'a', ': ', ': ', '\n', '\n  ', '\n    ', '- ', ', '];
    const marks = ['[', ']', '{', '}', '"', '&x ', '*x ', '<<', '? ', '!!set ', '!!omap ', '${A}', '~', '1'];
    const texts = fc.array(fc.constantFrom(...words, ...marks), { maxLength: 30, size: 'max' });
    const property = fc.asyncProperty(texts, (parts) =>
      load(parts.join('')).then(
        (config) => config.issuer === 'http://localhost:4000',
        (error) => error instanceof ConfigError && error.problems.length > 0,
      ),
    );
    await expect(fc.assert(property, { seed: 2, numRuns: 150 })).resolves.toBeUndefined();
  });
});
