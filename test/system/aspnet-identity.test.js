import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { ROOT, useWorkspaces } from '../support/cli.js';
import { BUILD_TIMEOUT_MS, buildDotnetApp } from './support/dotnet.js';

const workspace = useWorkspaces();
// The second has an e and a combining accent, which Identity hashes as typed.
const PEOPLE = [
  { id: '0f8fad5b-d9cb-469f-a165-70867728950e', username: 'old', mode: 'IdentityV2', password: 'Pässword-of-2014' },
  { id: '7c9e6679-7425-40de-944b-e07fc1f90ae7', username: 'new', mode: 'IdentityV3', password: 'Cafe\u0301-of-2026' },
];

let hasher;
beforeAll(async () => {
  hasher = await buildDotnetApp(join(ROOT, 'test/system/password-hasher/PasswordHasher.csproj'));
}, BUILD_TIMEOUT_MS);
afterAll(() => hasher?.close());

test('people from AspNetUsers keep their id and password, which becomes Argon2id at their sign-in', async () => {
  const url = await hasher.start();
  const rows = ['Id,UserName,NormalizedUserName,Email,EmailConfirmed,PasswordHash,SecurityStamp,LockoutEnd'];
  for (const { id, username, mode, password } of PEOPLE) {
    const hash = await (await fetch(`${url}/?${new URLSearchParams({ mode, password })}`)).text();
    expect(hash).toMatch(mode === 'IdentityV2' ? /^A[A-P]/ : /^AQAAAA/);
    rows.push(`${id},${username},${username.toUpperCase()},${username}@example.com,1,${hash},STAMP,NULL`);
  }
  const space = await workspace({ 'issuant.yaml': 'clients: { app: { type: native, grants: [password] } }\n' });
  await writeFile(space.path('AspNetUsers.csv'), rows.join('\r\n'));
  expect(await space.run(['user', 'import', 'AspNetUsers.csv'])).toMatchObject({ code: 0 });
  const server = await space.serve();

  async function subjectFor(username, password) {
    const body = new URLSearchParams({ grant_type: 'password', client_id: 'app', scope: 'openid', username, password });
    const { access_token, error } = await (await fetch(`${server.url}/oauth/token`, { method: 'POST', body })).json();
    return error ?? JSON.parse(Buffer.from(access_token.split('.')[1], 'base64url')).sub;
  }
  for (const { id, username, password } of PEOPLE) {
    expect(await subjectFor(username, `${password}!`)).toBe('invalid_grant');
    expect([await subjectFor(username, password), await subjectFor(username, password)]).toEqual([id, id]);
  }
  const { stdout } = await space.run(['user', 'export', '--with-hashes']);
  expect(stdout.match(/\$argon2id\$/g)).toHaveLength(PEOPLE.length);
});
