import { rename } from 'node:fs/promises';
import { IssuantError } from '../config/errors.js';
import { describeFileError } from '../store/file-errors.js';
import type { KeyRingOptions } from './first-ring.js';
import {
  createMasterKey,
  masterKeyFile,
  pendingKeyFile,
  readMasterKeys,
  usesKeyFolder,
  type MasterKey,
} from './master-key.js';
import { createPrivateFile, syncFolder } from './private-file.js';
import type { RingCopy } from './ring-copy.js';

export interface Resealed {
  /** False if the ring was sealed with this key already. */
  changed: boolean;
  /** The variable or file that holds the key now in use. */
  source: string;
  /** Where the key that was replaced is kept, for older backups. */
  oldKeyFile?: string;
}

function sealWith(copy: RingCopy, masterKey: MasterKey): Promise<boolean> {
  return copy.update((draft) => {
    if (draft.masterKey.text === masterKey.text) return false;
    draft.masterKey = masterKey;
    draft.events.push({ change: 'resealed', by: 'operator' });
    return true;
  });
}

async function onDisk(file: string, step: () => Promise<void>): Promise<void> {
  try {
    await step();
  } catch (cause) {
    const message = `Cannot write ${file}: ${describeFileError(cause)}. Nothing is lost: run the command again.`;
    throw new IssuantError('master_key_unwritable', message, { cause });
  }
}

/** At every step, master.key or the pending file opens the ring, and every reader tries both. */
async function replaceKeyFile(copy: RingCopy, { config, clock }: KeyRingOptions, old?: MasterKey): Promise<Resealed> {
  const [file, pending] = [masterKeyFile(config), pendingKeyFile(config)];
  const oldKeyFile = `${file}.until-${new Date(clock()).toISOString().replace(/[-:.]/g, '')}`;
  if (old) await onDisk(oldKeyFile, () => createPrivateFile(oldKeyFile, `${old.text}\n`));
  await sealWith(copy, await createMasterKey(config, pending));
  await onDisk(file, async () => {
    await rename(pending, file);
    await syncFolder(config.keys.directory);
  });
  return { changed: true, source: file, oldKeyFile: old && oldKeyFile };
}

export async function reseal(copy: RingCopy, options: KeyRingOptions, generate: boolean): Promise<Resealed> {
  const { config, env } = options;
  const { main, pending, previous } = await readMasterKeys(config, env);
  if (generate && !usesKeyFolder(config, env)) {
    throw new IssuantError(
      'master_key_external',
      '--generate replaces master.key, but the master key comes from the environment. Put the new key there, ' +
        'put the old one in ISSUANT_MASTER_KEY_PREVIOUS, and leave --generate out.',
    );
  }
  if (generate || pending) return replaceKeyFile(copy, options, main);
  if (main && previous) return { changed: await sealWith(copy, main), source: main.source };
  throw new IssuantError(
    'master_key_unchanged',
    'There is no new master key. Set the new one as the master key and the old one as ISSUANT_MASTER_KEY_PREVIOUS, ' +
      'or use --generate to replace master.key.',
  );
}
