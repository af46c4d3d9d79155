import { createPublicKey } from 'node:crypto';
import { generateKey } from '../../dist/keys/signing-key.js';
import { useWorkspaces } from '../support/cli.js';

const createWorkspace = useWorkspaces();

test('a key is imported, promoted, printed and revoked with no server running', async () => {
  const { pem } = await generateKey();
  const workspace = await createWorkspace({ 'issuant.yaml': 'development: true\n' });
  const keys = (args, options) => workspace.run(['keys', ...args], options);

  expect((await keys(['import', '-', '--kid', 'ours'], { input: pem })).stdout).toMatch(/^ours +next /m);
  expect(await keys(['rotate'])).toMatchObject({ code: 1, stdout: '', stderr: expect.stringContaining('--force') });
  const rotated = await keys(['rotate', '--force', '--output', 'json']);
  expect(JSON.parse(rotated.stdout).keys[0]).toMatchObject({ kid: 'ours', state: 'current' });
  expect(JSON.parse(rotated.stderr)).toMatchObject({ event: 'key', change: 'rotated', by: 'operator', kid: 'ours' });
  expect((await keys(['public'])).stdout).toBe(createPublicKey(pem).export({ type: 'spki', format: 'pem' }));
  expect((await keys(['revoke', 'ours'])).stdout).toMatch(/^ours +revoked /m);
}, 30_000);
