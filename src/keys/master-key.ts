import { randomBytes } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { IssuantError } from '../config/errors.js';
import type { Config, Environment } from '../config/model.js';
import { decodeText } from '../config/text-file.js';
import { describeFileError, fileErrorCode } from '../store/file-errors.js';
import { createPrivateFile } from './private-file.js';

const MIN_LENGTH = 32;
const MAX_FILE_BYTES = 64 * 1024;

export interface MasterKey {
  text: string;
  /** The variable or file, for messages. */
  source: string;
}

export function masterKeyFile(config: Config): string {
  return join(config.keys.directory, 'master.key');
}

/** Undefined if none is given and the keys folder has none. Writes nothing. */
export async function readMasterKey(config: Config, env: Environment): Promise<MasterKey | undefined> {
  const { ISSUANT_MASTER_KEY: text, ISSUANT_MASTER_KEY_FILE: file } = env;
  if (text && file) throw invalid('Both ISSUANT_MASTER_KEY and ISSUANT_MASTER_KEY_FILE are set. Keep one.');
  if (file) {
    const key = await readKeyFile(file, 'the file that ISSUANT_MASTER_KEY_FILE names');
    if (!key)
      throw new IssuantError('master_key_missing', 'The file that ISSUANT_MASTER_KEY_FILE names does not exist.');
    return key;
  }
  // An empty variable is most often a secret that failed to arrive. Making up a key would hide that.
  if (text !== undefined) return checked(text, 'ISSUANT_MASTER_KEY');
  if (file !== undefined) throw invalid('ISSUANT_MASTER_KEY_FILE is empty. Name a file, or unset it.');
  return config.store.kind === 'memory' ? undefined : readKeyFile(masterKeyFile(config));
}

/** For an empty store only. Of several processes that call this together, all get the key of the first. */
export async function createMasterKey(config: Config): Promise<MasterKey> {
  const text = randomBytes(32).toString('base64url');
  if (config.store.kind === 'memory') return { text, source: 'memory' };
  const file = masterKeyFile(config);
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
    bytes = await buffer(createReadStream(file, { end: MAX_FILE_BYTES }));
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
