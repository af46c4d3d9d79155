import fs from 'node:fs';
import { parse } from 'jsonc-parser';
import { writeAppSettings } from '../../dist/cli/connect/appsettings.js';
import { useWorkspaces } from '../support/cli.js';
import { ENCODINGS } from './encodings.js';

const workspace = useWorkspaces();
const issuer = 'https://id.example.com';
const WANTED = { scheme: 'Bearer', issuer, audiences: ['orders'] };
const WRITTEN = { Authority: issuer, ValidIssuer: issuer, ValidAudiences: ['orders'] };
const FLAT = 'Authentication:Schemes:Bearer';
const withBearer = (Bearer) => ({ Authentication: { Schemes: { Bearer } } });

async function fileOf(content) {
  return (await workspace({ 'appsettings.json': content })).path('appsettings.json');
}

/** Writes twice: the second time has to leave the very same file in place. */
async function written(content, wanted) {
  const isText = typeof content === 'string' || Buffer.isBuffer(content);
  const file = await fileOf(isText ? content : JSON.stringify(content, null, 2));
  const outcome = writeAppSettings(file, { ...WANTED, ...wanted });
  const { ino } = fs.statSync(file);
  expect(writeAppSettings(file, { ...WANTED, ...wanted }).changes).toEqual([]);
  expect(fs.statSync(file).ino).toBe(ino);
  const bytes = fs.readFileSync(file);
  return { ...outcome, bytes, text: String(bytes), settings: parse(String(bytes)) };
}

const BEFORE = '// Café\n{\n\t"Urls":"http://é", // stays, here\n\t"Hosts": [ 1,2, ] // last\n}\n';
const AFTER = `// Café
{
\t"Urls":"http://é", // stays, here
\t"Hosts": [ 1,2, ], // last
\t"Authentication": {
\t\t"Schemes": {
\t\t\t"Bearer": {
\t\t\t\t"Authority": "${issuer}",
\t\t\t\t"ValidIssuer": "${issuer}",
\t\t\t\t"ValidAudiences": [
\t\t\t\t\t"b\\u00fccher"
\t\t\t\t]
\t\t\t}
\t\t}
\t}
}
`;

describe.each(Object.entries({ ...ENCODINGS, 'Windows-1252': (text) => Buffer.from(text, 'latin1') }))(
  'a file in %s',
  (_name, encode) => {
    test.each(['\n', '\r\n'])('keeps its bytes, comments, tabs and the line end %j', async (eol) => {
      const { bytes } = await written(encode(BEFORE.replaceAll('\n', eol)), { audiences: ['bücher'] });
      expect(bytes).toEqual(encode(AFTER.replaceAll('\n', eol)));
    });
  },
);

test('trailing commas stay, and a list on one line stays on it', async () => {
  const { text } = await written(`{\n  "${FLAT}": {\n    "ValidAudiences": ["a",], /* x */\n  },\n}`);
  const added = `    "Authority": "${issuer}",\n    "ValidIssuer": "${issuer}",\n`;
  expect(text).toBe(`{\n  "${FLAT}": {\n    "ValidAudiences": ["a", "orders",], /* x */\n${added}  },\n}`);
});

test.each(['', '// nothing yet', '{}', '{ /* a, b */ }', '{ // a\n}', '{"Authentication":null}'])(
  'fills %j',
  async (content) => {
    expect((await written(content)).settings).toEqual(withBearer(WRITTEN));
  },
);

test.each([
  [
    'keys in another letter case',
    { authentication: { SCHEMES: { bearer: { authority: 'x', validaudiences: [] } } } },
    { authentication: { SCHEMES: { bearer: { authority: issuer, validaudiences: ['orders'], ValidIssuer: issuer } } } },
  ],
  [
    'flat keys',
    { [`${FLAT}:authority`]: 'x', [`${FLAT}:ValidAudiences:0`]: 'a' },
    {
      [`${FLAT}:authority`]: issuer,
      [`${FLAT}:ValidAudiences:0`]: 'a',
      [`${FLAT}:ValidAudiences:1`]: 'orders',
      [`${FLAT}:ValidIssuer`]: issuer,
    },
  ],
  [
    'a list that a flat key continues',
    { ...withBearer({ ...WRITTEN, ValidAudiences: ['a'] }), [`${FLAT}:ValidAudiences:1`]: 'b' },
    {
      ...withBearer({ ...WRITTEN, ValidAudiences: ['a'], 'ValidAudiences:2': 'orders' }),
      [`${FLAT}:ValidAudiences:1`]: 'b',
    },
  ],
  [
    'another scheme',
    { Authentication: { Schemes: { Other: { Authority: 'x' } } } },
    { Authentication: { Schemes: { Other: { Authority: 'x' }, Bearer: WRITTEN } } },
  ],
  ['a lone audience', withBearer({ ValidAudiences: 'a' }), withBearer({ ...WRITTEN, ValidAudiences: ['a', 'orders'] })],
  [
    'RequireHttpsMetadata left off from an http authority',
    withBearer({ RequireHttpsMetadata: 'False' }),
    withBearer({ ...WRITTEN, RequireHttpsMetadata: true }),
  ],
])('merges with %s', async (_name, before, after) => {
  expect((await written(before)).settings).toEqual(after);
});

test('takes over from dotnet user-jwts, and says so', async () => {
  const left = withBearer({ ValidAudiences: ['http://localhost:5080'], ValidIssuer: 'dotnet-user-jwts' });
  const { settings, cautions } = await written(left);
  expect(settings).toEqual(withBearer({ ...WRITTEN, ValidAudiences: ['http://localhost:5080', 'orders'] }));
  expect(cautions).toEqual([expect.stringContaining('"ValidIssuers": ["dotnet-user-jwts"]')]);
});

test('an internal authority stays, and its http is allowed', async () => {
  const Authority = 'http://issuant:4000/';
  const { settings } = await written(withBearer({ Authority }), { internalUrls: ['http://issuant:4000'] });
  expect(settings).toEqual(withBearer({ ...WRITTEN, Authority, RequireHttpsMetadata: false }));
});

test('warns of a MetadataAddress, which .NET prefers', async () => {
  const { cautions } = await written(withBearer({ MetadataAddress: 'https://old.example.com' }));
  expect(cautions).toEqual([expect.stringContaining('MetadataAddress overrides Authority')]);
});

test.each([
  ['{\r\n"a": 1\r\n"b": 2\r\n}', ':3: this is not valid JSON (comma expected)'],
  ['/* open', ':1: this is not valid JSON'],
  ['\n[]', ':2: the settings must be one JSON object'],
  ['{"a": {"b": 1},\n"A:B": 2}', ':2: this key is set twice'],
  ['{\n"Authentication": "none"}', ':2: Authentication must be an object'],
  [`{"${FLAT}:ValidIssuer": ["a"]}`, `:1: ${FLAT}:ValidIssuer must be a single value`],
  [`{"a":${'['.repeat(64)}`, ':1: the JSON is nested more than 64 deep'],
  ['{"a": "\x95\x5cx"}', ':1: this is not valid JSON (invalid escape character). The file was not changed. Its legacy'],
  ['\xff\xfe\0\0{\0\0\0', ' is encoded as UTF-32'],
])('refuses %j and leaves it alone', async (content, message) => {
  const file = await fileOf(Buffer.from(content, 'latin1'));
  expect(() => writeAppSettings(file, WANTED)).toThrow(file + message);
  expect(fs.readFileSync(file, 'latin1')).toBe(content);
});

test('writes through links, to a new file too, and keeps the mode', async () => {
  const { path, folder } = await workspace({ 'old.json': '{}' });
  fs.chmodSync(path('old.json'), 0o640);
  for (const name of ['old', 'new']) {
    fs.symlinkSync(`${name}.json`, path(name));
    writeAppSettings(path(name), WANTED);
    expect(fs.readlinkSync(path(name))).toBe(`${name}.json`);
    expect(JSON.parse(fs.readFileSync(path(`${name}.json`), 'utf8'))).toEqual(withBearer(WRITTEN));
  }
  expect(fs.statSync(path('old.json')).mode & 0o777).toBe(0o640);
  expect(fs.readdirSync(folder).sort()).toEqual(['new', 'new.json', 'old', 'old.json']);
});

test('names why a path cannot be written', async () => {
  const { path, folder } = await workspace();
  fs.symlinkSync('loop', path('loop'));
  expect(() => writeAppSettings(folder, WANTED)).toThrow('it is a folder');
  expect(() => writeAppSettings(path('no', 'a.json'), WANTED)).toThrow('its folder does not exist');
  expect(() => writeAppSettings(path('loop'), WANTED)).toThrow('form a loop');
});
