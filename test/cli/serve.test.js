import { readdirSync } from 'node:fs';
import { loadEnvironment } from '../../dist/config/load.js';
import { ISSUANT, useWorkspaces } from '../support/cli.js';
import { billingToken } from './starter.js';

const workspace = useWorkspaces();

test('serve --init gives a token, logs only JSON with no secret in it, and stops cleanly', async () => {
  const { serve, run, folder } = await workspace();
  const server = await serve({ command: [...ISSUANT, 'serve', '--init'] });
  const token = await billingToken(server.url, folder);

  const second = await run(['serve'], { env: { ISSUANT_PORT: String(server.port) } });
  expect(second.code).toBe(1);
  expect(second.stderr).toContain(String(server.port));
  expect(second.stderr).not.toMatch(/^\s+at /m);

  const { code, stdout, stderr } = await server.stop('SIGINT');
  expect(code).toBe(0);
  const entries = stdout.trimEnd().split('\n').map(JSON.parse);
  expect(entries).toContainEqual(expect.objectContaining({ path: '/oauth/token', status: 200 }));
  const { BILLING_SECRET, ADA_PASSWORD } = await loadEnvironment({ cwd: folder, env: {} });
  for (const secret of [BILLING_SECRET, ADA_PASSWORD, token]) expect(stdout + stderr).not.toContain(secret);
});

test.each([
  ['--config', ['--config', 'prod.yaml'], {}],
  ['ISSUANT_CONFIG', [], { ISSUANT_CONFIG: 'prod.yaml' }],
])('--init does not cover up a missing file that %s names', async (_, args, env) => {
  const { run, folder } = await workspace();
  const result = await run(['serve', '--init', ...args], { env });
  expect(result).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining('prod.yaml') });
  expect(readdirSync(folder)).toEqual([]);
});
