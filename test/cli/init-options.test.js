import { readdirSync, readFileSync } from 'node:fs';
import { loadConfig } from '../../dist/config/load.js';
import { useWorkspaces } from '../support/cli.js';

const workspace = useWorkspaces();

test('init writes a production config with internal addresses, which --if-missing then keeps', async () => {
  const { run, folder, path } = await workspace();
  const internalUrls = ['http://issuant:4000', 'http://[::1]:4000'];
  const options = internalUrls.flatMap((url) => ['--internal-url', url]);
  expect(await run(['init', '--if-missing', '--production', ...options])).toMatchObject({ code: 0 });
  expect(await loadConfig({ cwd: folder, env: {} })).toMatchObject({ development: false, internalUrls });

  const contents = () => ['issuant.yaml', '.env'].map((name) => readFileSync(path(name), 'utf8'));
  const before = contents();
  expect(await run(['init', '--if-missing'])).toMatchObject({ code: 0, stdout: expect.stringContaining('Kept') });
  expect(contents()).toEqual(before);
});

test('init refuses an internal address that is no URL, and writes nothing', async () => {
  const { run, folder } = await workspace();
  const { code, stderr } = await run(['init', '--internal-url', 'issuant:4000']);
  expect([code, stderr]).toEqual([2, expect.stringMatching(/^--internal-url must/)]);
  expect(readdirSync(folder)).toEqual([]);
});
