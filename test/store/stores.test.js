import { describeStore } from './conformance.js';
import { useWorkspace } from './fixtures.js';

const workspace = useWorkspace();

async function subjectAt(location) {
  return { store: await workspace.open(location), clock: workspace.clock, pass: workspace.pass, location };
}

describeStore('memory', () => subjectAt({ kind: 'memory' }));
describeStore('SQLite', () => subjectAt(workspace.location), { shared: true });
