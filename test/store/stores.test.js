import { describeStore } from './conformance.js';
import { useWorkspace } from './fixtures.js';

const workspace = useWorkspace();

async function subjectAt(location) {
  return { store: await workspace.open(location), clock: workspace.clock, pass: workspace.pass, location };
}

describeStore('memory', () => subjectAt({ kind: 'memory' }));
describeStore('SQLite', () => subjectAt(workspace.location), { shared: true });

test('a Redis address is refused without showing its password', async () => {
  const error = await workspace.open({ kind: 'redis', url: 'redis://:hunter2@localhost' }).catch((thrown) => thrown);
  expect(error.code).toBe('store_unsupported');
  expect(error.message).not.toContain('hunter2');
});
