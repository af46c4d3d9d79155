import { readFile, readdir, readlink } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { SignJWT, generateKeyPair } from 'jose';
import { AUDIENCE, LIFETIME, SCOPE } from '../../bench/peers/shared.js';
import { checkActive, checkRotation, checkTokens } from '../../bench/support/checks.js';
import { ROOT, useWorkspaces } from '../support/cli.js';

const BENCH = [process.execPath, join(ROOT, 'bench', 'run.js')];
const workspace = useWorkspaces();

/** The ids of the processes that work in or below a folder, even a deleted one. */
async function processesIn(folder) {
  const ids = (await readdir('/proc')).filter((name) => /^\d+$/.test(name));
  const folders = await Promise.all(ids.map((id) => readlink(`/proc/${id}/cwd`).catch(() => '')));
  return ids.filter((_, at) => folders[at].startsWith(folder));
}

test('the smallest run prints its tables, the targets and the same as JSON', async () => {
  const space = await workspace();
  const { code, stdout, stderr } = await space.exec([...BENCH, 'data', '--seconds=1', '--rounds=1', '--tokens=1']);
  expect({ code, stderr }).toEqual({ code: 0, stderr: expect.stringContaining('round 1 of 1') });
  expect(stdout).toMatch(/^\| Refresh, to a tenth of the data +\| at least 0\.9 +\| [\d.]+ +\| (yes|no) +\|$/m);

  const { data, targets } = JSON.parse(stdout.trimEnd().split('\n').at(-1));
  expect(data).toHaveLength(2);
  expect(targets).toMatchObject(data.map(({ Ratio }) => ({ measured: Ratio, met: Ratio >= 0.9 })));
});

test('a run that is stopped leaves no server and no folder', async () => {
  const space = await workspace();
  const command = ['sh', '-c', 'echo $$ >pid; exec "$@" 2>progress', 'sh', ...BENCH, 'start'];
  const ended = space.exec(command, { env: { TMPDIR: space.folder } });
  const read = (name) => readFile(space.path(name), 'utf8').catch(() => '');
  while (!(await read('progress')).includes('idling')) {
    expect(await Promise.race([ended, setTimeout(50)])).toBeUndefined();
  }
  expect(await processesIn(space.path('issuant-'))).toHaveLength(2);

  process.kill(Number(await read('pid')), 'SIGTERM');
  expect((await ended).code).toBe(143);
  expect(await processesIn(space.folder)).toEqual([]);
  expect((await readdir(space.folder)).filter((name) => name.startsWith('issuant-'))).toEqual([]);
});

test.each([
  [['--seconds', '0'], '--seconds must be a whole number'],
  [['--fast'], "Unknown option '--fast'"],
  [['speed'], 'There is no measure "speed"'],
  [['memory'], 'No usable wrk is on the PATH'],
])('%j, with no tools, is refused with the cause', async (args, message) => {
  const space = await workspace();
  const result = await space.exec([...BENCH, ...args], { env: { PATH: space.folder } });
  expect(result).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
});

test('the checks refuse answers that must not be counted', async () => {
  const [own, other] = await Promise.all([1, 2].map(() => generateKeyPair('RS256')));
  const published = { issuer: 'https://issuer.example.com', keys: () => own.publicKey };
  const iat = Math.floor(Date.now() / 1000);
  const claims = {
    iss: published.issuer,
    aud: AUDIENCE,
    sub: 'a',
    client_id: 'a',
    scope: SCOPE,
    iat,
    exp: iat + LIFETIME,
  };
  const answer = async (jti, { privateKey } = own) => ({
    access_token: await new SignJWT({ ...claims, jti })
      .setProtectedHeader({ alg: 'RS256', typ: 'at+jwt' })
      .sign(privateKey),
  });

  await checkTokens(published, [await answer('1'), await answer('2')]);
  await expect(checkTokens(published, [await answer('1'), await answer('1')])).rejects.toThrow('a token twice');
  await expect(checkTokens(published, [await answer('1', other)])).rejects.toThrow('signature');
  expect(() => checkRotation(['a'], [{ refresh_token: 'a' }])).toThrow('not rotated');
  expect(() => checkActive([{ active: true }, { active: false }])).toThrow('did not say active');
});
