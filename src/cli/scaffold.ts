import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { chmodSync, existsSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { ConfigError, IssuantError } from '../config/errors.js';
import { configPath, loadEnvironment } from '../config/load.js';
import { openForAppending, type AppendableFile } from './append-lines.js';
import type { Invocation } from './invocation.js';
import { SECRET_NAMES, starterConfig, type StarterOptions } from './starter-config.js';

export interface Changes {
  created: string[];
  extended: string[];
}

type Outcome = Changes & { warnings: string[] };

const IGNORED = ['/.env', '/keys/*', '/data/'];

function record(outcome: Outcome, path: string, { exists }: AppendableFile): void {
  outcome[exists ? 'extended' : 'created'].push(path);
}

function ignoreSecrets(folder: string, outcome: Outcome): void {
  const path = join(folder, '.gitignore');
  const file = openForAppending(path);
  const bare = (pattern: string): string => pattern.trimEnd().replace(/^\/|\/\*?$/g, '');
  const present = file.text.split('\n').map(bare);
  const missing = IGNORED.filter((pattern) => !present.includes(bare(pattern)));
  if (file.utf16) outcome.warnings.push(`${path} is UTF-16, which git does not read. Save it as UTF-8.`);
  if (missing.length === 0) return;
  file.append(["# Issuant's secrets, master key and store", ...missing]);
  record(outcome, path, file);
}

function addSecrets(folder: string, names: readonly string[], outcome: Outcome): void {
  if (names.length === 0) return;
  const path = join(folder, '.env');
  const file = openForAppending(path);
  if (file.exists && process.platform !== 'win32' && statSync(path).mode & 0o077) {
    chmodSync(path, 0o600);
    outcome.warnings.push(`${path} now holds secrets, so its mode is now 0600.`);
  }
  if (file.exists && spawnSync('git', ['ls-files', '--error-unmatch', '.env'], { cwd: folder }).status === 0) {
    outcome.warnings.push(`Git tracks ${path}. Run \`git rm --cached .env\` there before you commit.`);
  }
  const lines = names.map((name) => `${name}=${randomBytes(16).toString('hex')}`);
  file.append(lines, { mode: 0o600 });
  record(outcome, path, file);
}

/** Writes a first configuration. Files that are there already only grow. */
export async function scaffold(source: Invocation['source'], starter?: StarterOptions): Promise<Outcome> {
  const file = configPath(source);
  if (existsSync(file)) {
    throw new IssuantError('config_exists', `${file} exists already, so nothing was written.`);
  }
  if (/\.json$/i.test(file)) throw new ConfigError([`${file}: init writes YAML. Choose a name that ends in .yaml.`]);

  const folder = dirname(file);
  const defined = await loadEnvironment({ ...source, file, env: {} });
  const missing = SECRET_NAMES.filter((name) => !defined[name]);
  const outcome: Outcome = { created: [], extended: [], warnings: [] };
  try {
    // In this order, a run that fails halfway leaves no secret unignored, and can be repeated.
    mkdirSync(folder, { recursive: true });
    ignoreSecrets(folder, outcome);
    addSecrets(folder, missing, outcome);
    writeFileSync(file, starterConfig(folder, starter), { flag: 'wx' });
  } catch (cause) {
    if (!isSystemError(cause)) throw cause;
    throw new IssuantError('not_writable', `Cannot write in ${folder}: ${cause.message}`, { cause });
  }
  outcome.created.unshift(file);
  return outcome;
}

function isSystemError(error: unknown): error is Error {
  return error instanceof Error && 'syscall' in error;
}

export function describeChanges({ created, extended }: Changes, cwd: string): string {
  const list = (paths: string[]): string => paths.map((path) => relative(cwd, path)).join(', ');
  return `Wrote ${list(created)}${extended.length > 0 ? ` and added to ${list(extended)}` : ''}`;
}
