import { useWorkspaces } from '../support/cli.js';
import { HASH } from './desk.js';
import './export.cases.js';
import './files.cases.js';
import './runs.cases.js';
import './systems.cases.js';

const workspaceWith = useWorkspaces();

test('the commands move users into SQLite and out again', async () => {
  const workspace = await workspaceWith({ 'issuant.yaml': '{}', 'in.csv': `id,username,passwordHash\n1,one,${HASH}` });
  const result = await workspace.run(['user', 'import', 'in.csv', '--output', 'json']);
  expect(JSON.parse(result.stdout)).toMatchObject({ format: 'csv', imported: 1 });
  expect(result.stderr).toContain('"change":"user.imported","count":1');
  expect(result.stderr).not.toContain('Checking');
  const { stdout } = await workspace.run(['user', 'export', '--format', 'jsonl', '--with-hashes']);
  expect(JSON.parse(stdout)).toMatchObject({ id: '1', username: 'one', passwordHash: HASH });
});
