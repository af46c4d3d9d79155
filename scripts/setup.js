// Installs and builds whatever is missing or stale. It runs before any dependency is there, so it uses only Node.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const STAMP = join(ROOT, 'dist', '.sources');
const BUNDLER = join('scripts', 'bundle.js');

const readJson = (...path) => JSON.parse(readFileSync(join(ROOT, ...path), 'utf8'));

function run(step, command, args, options) {
  process.stderr.write(`${step}…\n`);
  // Stdout belongs to the server's log, or to `npm pack`.
  const { status, error } = spawnSync(command, args, { cwd: ROOT, stdio: ['ignore', 2, 2], ...options });
  if (status === 0) return;
  process.stderr.write(`${step} failed${error ? `: ${error.message}` : '; the cause is above'}.\n`);
  process.exit(1);
}

function isInstalled({ dev }) {
  return Object.entries(readJson('package-lock.json').packages)
    .filter(([path, locked]) => path !== '' && !locked.optional && (dev || !(locked.dev || locked.devOptional)))
    .every(
      ([path, locked]) =>
        existsSync(join(ROOT, path, 'package.json')) && readJson(path, 'package.json').version === locked.version,
    );
}

function install() {
  // The flags undo what the calling npm may pass down: NODE_ENV=production, `install --global`, `pack --dry-run`.
  const flags = '--include=dev --global=false --location=project --dry-run=false --ignore-scripts --no-audit --no-fund';
  run('Installing dependencies', `npm ci ${flags}`, [], { shell: true });
}

function sources() {
  return readdirSync(join(ROOT, 'src'), { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .sort();
}

function fingerprint() {
  const hash = createHash('sha256');
  for (const name of [
    'package-lock.json',
    'tsconfig.json',
    BUNDLER,
    ...sources().map((source) => join('src', source)),
  ]) {
    hash.update(`${name}\0`).update(readFileSync(join(ROOT, name)));
  }
  return hash.digest('hex');
}

function isBuilt() {
  const hasOutput = (name) => name.endsWith('.d.ts') || existsSync(join(ROOT, 'dist', name.replace(/ts$/, 'js')));
  return existsSync(STAMP) && readFileSync(STAMP, 'utf8') === fingerprint() && sources().every(hasOutput);
}

function build() {
  const built = fingerprint();
  // Output whose source is gone would otherwise stay importable, and be packed.
  rmSync(join(ROOT, 'dist'), { recursive: true, force: true });
  run('Building', process.execPath, [join(ROOT, 'node_modules', 'typescript', 'bin', 'tsc')]);
  run('Bundling', process.execPath, [join(ROOT, BUNDLER)]);
  writeFileSync(STAMP, built);
}

/** `dev` asks for the development tools even when there is nothing to build. */
export function setUp({ dev = false } = {}) {
  const stale = !isBuilt();
  if (!isInstalled({ dev: dev || stale })) install();
  if (stale) build();
}
