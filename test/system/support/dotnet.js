import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';

/** Long enough for a first build, which downloads packages. */
export const BUILD_TIMEOUT_MS = 180_000;

const QUIET = { DOTNET_NOLOGO: '1', DOTNET_CLI_TELEMETRY_OPTOUT: '1' };

/** Nested settings as the environment variables that override appsettings.json. */
function variablesOf(settings, prefix = '') {
  return Object.entries(settings).flatMap(([key, value]) =>
    typeof value === 'object' ? variablesOf(value, `${prefix}${key}__`) : [[`${prefix}${key}`, String(value)]],
  );
}

function listeningUrl(child) {
  return new Promise((resolve, reject) => {
    let output = '';
    const read = (chunk) => {
      output += chunk;
      const url = /Now listening on: (\S+)\s/.exec(output)?.[1];
      if (url) resolve(url);
    };
    child.stdout.on('data', read);
    child.stderr.on('data', read);
    child.on('error', reject).on('close', () => reject(new Error(`The app ended before it listened:\n${output}`)));
  });
}

async function stop(child) {
  if (child.exitCode !== null || child.signalCode !== null) return;
  child.kill();
  await once(child, 'close');
}

/**
 * Builds an ASP.NET Core project into a temp folder, leaving no build server behind. `start(settings)` runs it on a
 * loopback port and resolves to its URL; `close()` stops all that were started and removes the folder. The options of
 * `start` are `port`, by default a free one, and `contentRoot`, a folder with another appsettings.json.
 */
export async function buildDotnetApp(projectFile) {
  const directory = await mkdtemp(join(tmpdir(), 'issuant-dotnet-'));
  const output = join(directory, 'app');
  const children = [];

  async function close() {
    await Promise.all(children.map(stop));
    await rm(directory, { recursive: true, force: true });
  }

  function start(settings = {}, { port = 0, contentRoot = output } = {}) {
    // ASP.NET Core keeps the keys of its cookies in the home folder.
    const env = { ...process.env, ...QUIET, HOME: directory, ...Object.fromEntries(variablesOf(settings)) };
    const assembly = join(output, `${basename(projectFile, '.csproj')}.dll`);
    const child = spawn('dotnet', [assembly, '--urls', `http://127.0.0.1:${port}`], { cwd: contentRoot, env });
    children.push(child);
    return listeningUrl(child);
  }

  const build = ['build', projectFile, '--disable-build-servers', '--artifacts-path', directory, '--output', output];
  try {
    await promisify(execFile)('dotnet', build, { env: { ...process.env, ...QUIET }, timeout: BUILD_TIMEOUT_MS });
  } catch (error) {
    await close();
    const reason = error.code === 'ENOENT' ? 'install the .NET 10 SDK' : `${error.stdout}${error.stderr}`;
    throw new Error(`Could not build ${projectFile}: ${reason}`, { cause: error });
  }
  return { start, close };
}
