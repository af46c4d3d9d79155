import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openStore } from '../../dist/store/open.js';

/** Gives each test of the calling suite a folder and a clock, and closes what the test opened. */
export function useWorkspace() {
  let now;
  let cleanUps;
  const workspace = {
    clock: () => now,
    pass: (ms) => void (now += ms),
    path: (...names) => join(workspace.folder, ...names),
    defer: (cleanUp) => cleanUps.unshift(cleanUp),
    async open(location = workspace.location, options = {}) {
      const store = await openStore(location, { clock: workspace.clock, ...options });
      workspace.defer(() => store.close());
      return store;
    },
    /** Every file below the folder, with its bytes. */
    files: () =>
      Object.fromEntries(
        readdirSync(workspace.folder, { recursive: true, withFileTypes: true })
          .filter((entry) => entry.isFile())
          .map((entry) => join(entry.parentPath, entry.name))
          .map((file) => [file, readFileSync(file, 'latin1')]),
      ),
  };
  beforeEach(() => {
    now = Date.now();
    cleanUps = [];
    workspace.folder = mkdtempSync(join(tmpdir(), 'issuant-store-'));
    workspace.location = { kind: 'sqlite', file: workspace.path('data', 'issuant.db') };
  });
  afterEach(async () => {
    for (const cleanUp of cleanUps) await cleanUp();
    rmSync(workspace.folder, { recursive: true });
  });
  return workspace;
}

/** The store's records in a fixed order, without their versions. */
export async function dumpOf(store) {
  const records = new Map();
  for await (const { kind, id, value, expiresAt, lookups } of store.dump()) {
    records.set(JSON.stringify([kind, id]), { kind, id, value, expiresAt, lookups });
  }
  return [...records.keys()].sort().map((key) => records.get(key));
}

/** Runs one task of `rival.js` in several processes, released at the same moment. Each is killed once it answers. */
export async function race(count, task, input, forkOptions = {}) {
  const rivals = Array.from({ length: count }, () => fork(new URL('rival.js', import.meta.url), forkOptions));
  const exits = rivals.map((rival) => once(rival, 'exit'));
  const answers = () =>
    Promise.all(rivals.map(async (rival, index) => (await Promise.race([once(rival, 'message'), exits[index]]))[0]));
  try {
    await answers();
    for (const rival of rivals) rival.send({ task, input });
    return await answers();
  } finally {
    for (const rival of rivals) rival.kill('SIGKILL');
    await Promise.all(exits);
  }
}
