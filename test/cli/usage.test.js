import { readFileSync } from 'node:fs';
import { ROOT, useWorkspaces } from '../support/cli.js';

const workspace = useWorkspaces();

test("--version prints the package's version", async () => {
  const { run } = await workspace();
  const { version } = JSON.parse(readFileSync(`${ROOT}/package.json`, 'utf8'));
  expect(await run(['--version'])).toMatchObject({ code: 0, stdout: `${version}\n` });
});

test('a mistyped command exits with 2 and names the nearest one', async () => {
  const { run } = await workspace();
  expect(await run(['serv'])).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining('serve') });
});

test('check counts what the file declares, and keeps warnings off stdout', async () => {
  const { run } = await workspace({ 'dev.yaml': 'development: true\napis:\n  orders: { scopes: [read] }\n' });
  const { code, stdout, stderr } = await run(['check', '--config', 'dev.yaml']);
  expect(code).toBe(0);
  expect(stdout).toMatch(/^.*dev\.yaml is valid: 1 API, 0 clients and 0 users at http:\/\/localhost:4000\n$/);
  expect(stderr).toMatch(/^Warning: .*development/i);
});

test('check reports all problems at once, with no stack trace', async () => {
  const { run } = await workspace({ 'issuant.yaml': 'developmnt: true\nlisten: { prot: 1 }\n' });
  const { code, stdout, stderr } = await run(['check', '--output', 'json']);
  const { valid, problems } = JSON.parse(stdout);
  expect({ code, valid }).toEqual({ code: 2, valid: false });
  expect(problems).toEqual([expect.stringContaining('issuant.yaml:1'), expect.stringContaining('issuant.yaml:2')]);
  expect(stderr).toBe(`${problems.join('\n')}\n`);
});

test('a command runs when an option comes before its name', async () => {
  const { run } = await workspace({ 'other.yaml': 'development: true\n' });
  expect(await run(['--config', 'other.yaml', 'check'])).toMatchObject({ code: 0 });
});
