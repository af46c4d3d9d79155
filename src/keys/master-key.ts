import { randomBytes } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { IssuantError } from '../config/errors.js';
import type { Config, Environment } from '../config/model.js';
import { decodeText } from '../config/text-file.js';
import { describeFileError, fileErrorCode } from '../store/file-errors.js';
import { createPrivateFile } from './private-file.js';

const MIN_LENGTH = 32;
const MAX_FILE_BYTES = 64 * 1024;
const PREVIOUS = 'ISSUANT_MASTER_KEY_PREVIOUS';
const PREVIOUS_VARIABLES = [PREVIOUS, `${PREVIOUS}_FILE`];

export interface MasterKey {
  text: string;
  /** The variable or file, for messages. */
  source: string;
}

export function masterKeyFile(config: Config): string {
  return join(config.keys.directory, 'master.key');
}

/** Holds the new key while `keys reseal --generate` is at work, and after a crash in the middle of it. */
export function pendingKeyFile(config: Config): string {
  return `${masterKeyFile(config)}.new`;
}

/** Undefined if none is given and the keys folder has none. Writes nothing. */
export async function readMasterKey(config: Config, env: Environment): Promise<MasterKey | undefined> {
  const given = await readGivenKey(env, 'ISSUANT_MASTER_KEY');
  return given ?? (usesKeyFolder(config, env) ? readKeyFile(masterKeyFile(config)) : undefined);
}

/** Every key that may open the ring. */
export interface MasterKeys {
  main?: MasterKey;
  pending?: MasterKey;
  previous?: MasterKey;
}

export async function readMasterKeys(config: Config, env: Environment): Promise<MasterKeys> {
  // The pending file is renamed to the main one. Read in this order, its key cannot be missed.
  const pending = usesKeyFolder(config, env) ? await readKeyFile(pendingKeyFile(config)) : undefined;
  const main = await readMasterKey(config, env);
  // Templates leave these empty between two changes of the key, and no key is made up in their place.
  const previous = PREVIOUS_VARIABLES.some((name) => env[name]) ? await readGivenKey(env, PREVIOUS) : undefined;
  return { main, pending, previous };
}

export function usesKeyFolder(config: Config, env: Environment): boolean {
  return config.store.kind !== 'memory' && !env.ISSUANT_MASTER_KEY && !env.ISSUANT_MASTER_KEY_FILE;
}

async function readGivenKey(env: Environment, name: string): Promise<MasterKey | undefined> {
  const { [name]: text, [`${name}_FILE`]: file } = env;
  if (text && file) throw invalid(`Both ${name} and ${name}_FILE are set. Keep one.`);
  if (file) {
    const key = await readKeyFile(file, `the file that ${name}_FILE names`);
    if (!key) throw new IssuantError('master_key_missing', `The file that ${name}_FILE names does not exist.`);
    return key;
  }
  // An empty variable is most often a secret that failed to arrive. Making up a key would hide that.
  if (text !== undefined) return checked(text, name);
  if (file !== undefined) throw invalid(`${name}_FILE is empty. Name a file, or unset it.`);
  return undefined;
}

/** A key that the file holds already stays. Of several processes that call this together, all get the key of the first. */
export async function createMasterKey(config: Config, file = masterKeyFile(config)): Promise<MasterKey> {
  const text = randomBytes(32).toString('base64url');
  if (config.store.kind === 'memory') return { text, source: 'memory' };
  try {
    await createPrivateFile(file, `${text}\n`);
  } catch (cause) {
    throw new IssuantError(
      'master_key_unwritable',
      `Cannot create ${file}: ${describeFileError(cause)}. ISSUANT_MASTER_KEY can stand in for the file.`,
      { cause },
    );
  }
  const key = await readKeyFile(file);
  if (!key) throw new IssuantError('master_key_missing', `${file} is a link to a file that does not exist.`);
  return key;
}

/** `source` stands in for a path that must not be shown: people put the key itself in the variable for the file. */
async function readKeyFile(file: string, source = file): Promise<MasterKey | undefined> {
  let bytes: Buffer;
  try {
    bytes = Buffer.concat(await createReadStream(file, { end: MAX_FILE_BYTES }).toArray());
  } catch (error) {
    if (fileErrorCode(error) === 'ENOENT') return undefined;
    throw invalid(`Cannot read the master key from ${source}: ${describeFileError(error)}.`);
  }
  if (bytes.length > MAX_FILE_BYTES) throw invalid(`The master key in ${source} is larger than 64 KiB.`);
  return checked(decodeText(bytes, source), source);
}

function checked(raw: string, source: string): MasterKey {
  const text = raw.replaceAll('\r\n', '\n').trim();
  if (text.length >= MIN_LENGTH) return { text, source };
  throw invalid(
    `The master key in ${source} is ${text ? 'too short' : 'empty'}: it needs ${MIN_LENGTH} characters or more. ` +
      'For a new store, make one with: openssl rand -base64 32',
  );
}

function invalid(message: string): IssuantError {
  return new IssuantError('master_key_invalid', message);
}
