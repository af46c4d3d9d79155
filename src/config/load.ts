import { createReadStream, existsSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve } from 'node:path';
import { parseEnvFile } from './env-file.js';
import { ConfigError, IssuantError } from './errors.js';
import { MAX_FILE_BYTES } from './limits.js';
import type { Config, Environment } from './model.js';
import { parseConfig } from './parse.js';
import { Problems } from './problems.js';
import { faultCodeOf, readFault } from './read-fault.js';
import { decodeText } from './text-file.js';
import { readYaml } from './yaml-source.js';

export interface LoadOptions {
  /** The value of `--config`. */
  file?: string;
  env: Environment;
  cwd?: string;
}

const DEFAULT_NAMES = ['issuant.yaml', 'issuant.yml', 'issuant.json'] as const;

/** The absolute path of the config file, which need not exist. */
export function configPath({ file, env, cwd = process.cwd() }: LoadOptions): string {
  const named = [file, env.ISSUANT_CONFIG].find(Boolean);
  return resolve(cwd, named ?? DEFAULT_NAMES.find((name) => existsSync(resolve(cwd, name))) ?? DEFAULT_NAMES[0]);
}

/** `env`, with the variables that it lacks taken from the `.env` file beside the config file. */
export async function loadEnvironment(options: LoadOptions): Promise<Environment> {
  const file = join(dirname(configPath(options)), '.env');
  const name = nameOf(file, options);
  // A folder of this name is a Python virtual environment.
  const text = await readText(file, name, ['ENOENT', 'ENOTDIR', 'EISDIR']);
  const given = Object.entries(options.env).filter(([, value]) => value !== undefined);
  return { ...parseEnvFile(text ?? '', name), ...Object.fromEntries(given) };
}

/** Reads and checks the config file. Throws a `ConfigError` that lists every problem with its line. */
export async function loadConfig(options: LoadOptions): Promise<Config> {
  const file = configPath(options);
  const name = nameOf(file, options);
  const text = await readText(file, name, ['ENOENT']);
  if (text === undefined) {
    throw new ConfigError([`${name} does not exist. Run \`issuant init\` to create it, or name a file with --config.`]);
  }
  const env = await loadEnvironment(options);
  const problems = new Problems();
  const { data, lineOf } = readYaml(text, problems);
  return { file, ...parseConfig(data, { directory: dirname(file), env }, { name, lineOf, problems }) };
}

function nameOf(file: string, { cwd = process.cwd() }: LoadOptions): string {
  const short = relative(cwd, file);
  return short === '' || short.startsWith('..') || isAbsolute(short) ? file : short;
}

/** Undefined when reading fails with one of the codes in `absent`. */
async function readText(file: string, name: string, absent: string[]): Promise<string | undefined> {
  try {
    const bytes = Buffer.concat(await createReadStream(file, { end: MAX_FILE_BYTES }).toArray());
    if (bytes.length > MAX_FILE_BYTES)
      throw new IssuantError('too_large', `${name} is larger than the limit of 2 MiB.`);
    return decodeText(bytes, name);
  } catch (cause) {
    if (cause instanceof IssuantError) throw new ConfigError([cause.message], { cause });
    const code = faultCodeOf(cause);
    if (absent.includes(code)) return undefined;
    throw new ConfigError([`${name} cannot be read: ${readFault(code)}.`], { cause });
  }
}
