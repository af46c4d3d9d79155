import type { Redis } from 'ioredis';
import { IssuantError } from '../../config/errors.js';
import { STORE_FORMAT } from '../store.js';
import { messageOf } from './failures.js';

/** Undefined where an ACL or a hosted service bars the command. */
async function ifAllowed<T>(answer: Promise<T>): Promise<T | undefined> {
  try {
    return await answer;
  } catch (error) {
    if (/^(NOPERM|ERR)\b/.test(messageOf(error))) return undefined;
    throw error;
  }
}

async function readInfo(redis: Redis): Promise<Map<string, string | undefined>> {
  const text = (await ifAllowed(redis.info())) ?? '';
  return new Map([...text.matchAll(/^(\w+):(.*)$/gm)].map(([, name = '', value]) => [name, value]));
}

/** Throws, in Redis's own codes, for a server that cannot hold the store. A replica may be behind, so it is not read. */
export async function checkRole(redis: Redis): Promise<void> {
  const info = await readInfo(redis);
  if (info.get('cluster_enabled') === '1') throw new Error('CLUSTER');
  if (info.get('role') === 'slave') throw new Error('READONLY');
}

export function checkFormat(format: string | null, name: string): void {
  if (format === null) return;
  if (!/^\d{1,9}$/.test(format)) {
    throw new IssuantError('store_foreign', `Another program's keys are in ${name}. Choose another prefix.`);
  }
  if (Number(format) > STORE_FORMAT) {
    throw new IssuantError(
      'store_too_new',
      `The store in ${name} has format ${format}, and this version reads up to ${STORE_FORMAT}. Upgrade Issuant.`,
    );
  }
}

/** The settings under which Redis loses data. */
export async function settingsWarnings(redis: Redis): Promise<string[]> {
  const info = await readInfo(redis);
  if (info.size === 0) return ['Redis does not allow INFO, so whether it evicts or persists is unknown.'];
  const warnings: string[] = [];
  const policy = info.get('maxmemory_policy') ?? 'noeviction';
  if (policy !== 'noeviction' && info.get('maxmemory') !== '0') {
    warnings.push(`Redis may evict records when it is full (${policy}). Set maxmemory-policy noeviction.`);
  }
  if (info.get('aof_enabled') !== '1') {
    const [, snapshots] = (await ifAllowed(redis.config('GET', 'save'))) ?? [];
    warnings.push(
      snapshots === ''
        ? 'Redis does not persist: a restart loses the signing keys and every sign-in. Set appendonly yes.'
        : 'Redis does not persist each write: a crash loses all since its last snapshot, if any. Set appendonly yes.',
    );
  }
  return warnings;
}
