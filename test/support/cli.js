import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, realpath, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { quoted } from '../../dist/cli/shell.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const ISSUANT = [process.execPath, join(ROOT, 'bin', 'issuant.js')];

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

// Neither the developer's own Issuant settings nor those of the npm that runs the tests reach a child.
const inherited = () =>
  Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(ISSUANT_|npm_(?!config_registry))/.test(name)));

function launch([program, ...args], { cwd, env, input, interactive = false }) {
  const child = spawn(program, args, { cwd, env: { ...inherited(), ...env } });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  child.stdin.on('error', (error) => {
    if (error.code !== 'EPIPE') throw error;
  });
  if (!interactive) child.stdin.end(input);
  const ended = once(child, 'close').then(([code, signal]) => ({ code, signal, ...output }));
  return { child, output, ended };
}

async function until({ child, ended }, condition) {
  while (child.exitCode === null && child.signalCode === null) {
    const found = await condition();
    if (found) return found;
    await setTimeout(50);
  }
  const { code, stdout, stderr } = await ended;
  throw new Error(`The program ended early, with ${code}:\n${stdout}${stderr}`);
}

const answers = (port) =>
  fetch(`http://127.0.0.1:${port}/.well-known/openid-configuration`).then(
    (response) => response.arrayBuffer(),
    () => false,
  );

/**
 * A temporary folder that holds `files` (name to content), to run the built command line in.
 * `remove` stops whatever still runs there. Each runner takes `{ cwd, env, input }` as its options.
 */
export async function createWorkspace(files = {}) {
  const folder = await realpath(await mkdtemp(join(tmpdir(), 'issuant-')));
  await Promise.all(Object.entries(files).map(([name, content]) => writeFile(join(folder, name), content)));
  const launched = [];

  function start(command, options) {
    launched.push(launch(command, { cwd: folder, ...options }));
    return launched.at(-1);
  }

  function stop({ child, ended }, signal = 'SIGTERM') {
    child.kill(signal);
    return ended;
  }

  return {
    folder,
    path: (...names) => join(folder, ...names),

    /** Runs any program to its end, and gives `{ code, signal, stdout, stderr }`. */
    exec: (command, options) => start(command, options).ended,

    /** The same for `issuant ...args`. */
    run: (args, options) => start([...ISSUANT, ...args], options).ended,

    /** Starts `issuant ...args` without waiting, and gives `{ child, output, ended }`. */
    start: (args, options) => start([...ISSUANT, ...args], options),

    /** Starts `issuant ...args` on a pseudo-terminal. It needs util-linux's `script`, so it is for system tests. */
    onTerminal(args, options) {
      const line = [...ISSUANT, ...args].map((word) => quoted(word, process.platform)).join(' ');
      const command = ['script', '--quiet', '--return', '--command', `exec ${line}`, '/dev/null'];
      const program = start(command, { ...options, interactive: true });
      return {
        ended: program.ended,
        type: (keys) => program.child.stdin.write(keys),
        shows: (pattern) => until(program, () => pattern.exec(program.output.stdout)),
      };
    },

    /** Runs `issuant serve`, or `command`, on a free port until it answers. `stop(signal)` gives what `run` gives. */
    async serve({ command = [...ISSUANT, 'serve'], port, env, ...options } = {}) {
      port ??= await freePort();
      const server = start(command, { ...options, env: { ISSUANT_PORT: String(port), ...env } });
      await until(server, () => answers(port));
      return {
        port,
        url: `http://localhost:${port}`,
        pid: server.child.pid,
        output: server.output,
        /** Waits for `condition` to give something truthy, and fails if the server ends first. */
        until: (condition) => until(server, condition),
        stop: (signal) => stop(server, signal),
      };
    },

    async remove() {
      await Promise.allSettled(launched.map((program) => stop(program)));
      await rm(folder, { recursive: true, force: true });
    },
  };
}

/** Call it at the top of a suite. It gives a `createWorkspace` whose workspaces are removed when the suite ends. */
export function useWorkspaces() {
  const workspaces = [];
  afterAll(() => Promise.all(workspaces.map((workspace) => workspace.remove())));
  return async (files) => {
    const workspace = await createWorkspace(files);
    workspaces.push(workspace);
    return workspace;
  };
}
