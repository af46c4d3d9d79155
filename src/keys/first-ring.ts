import { IssuantError } from '../config/errors.js';
import type { Config, Environment } from '../config/model.js';
import type { Logger } from 'pino';
import type { Audit } from '../store/audit.js';
import type { Clock } from '../store/clock.js';
import { collection } from '../store/collection.js';
import type { Store } from '../store/store.js';
import { createMasterKey, masterKeyFile, readMasterKeys } from './master-key.js';
import { generateRing, openRing, RING_ID, RING_KIND, sealRing, type OpenedRing } from './ring-record.js';
import type { FirstKeys } from './signing-key.js';

export interface KeyRingOptions {
  store: Store;
  config: Config;
  env: Environment;
  clock: Clock;
  /** Told of the changes that this process writes, so each change is recorded once in a cluster. */
  audit?: Audit;
  log?: Logger;
  /** For a process that has reason to think that the issuer has keys already: an empty store is then an error. */
  expectKeys?: boolean;
  /** Keys that are being made already, for an empty store. No other issuer may be given the same ones. */
  firstKeys?: Promise<FirstKeys>;
}

/** Unseals the store's keys, or makes them if it has none. Nodes that start together end up with the same keys. */
export async function loadOrCreateRing(options: KeyRingOptions): Promise<OpenedRing> {
  const { store, config, env, clock, audit } = options;
  const rings = collection<unknown>(store, RING_KIND);
  // The ring is read first. Whoever creates it saves the master key before, so a key missing after this is truly lost.
  const stored = await rings.get(RING_ID);
  const masterKeys = await readMasterKeys(config, env);
  if (stored) {
    if (masterKeys.main ?? masterKeys.pending) return openRing(stored.value, masterKeys);
    throw new IssuantError(
      'master_key_missing',
      `The store's signing keys are sealed, and ${masterKeyFile(config)} is missing. ` +
        'Put that file back, or give its key in ISSUANT_MASTER_KEY or ISSUANT_MASTER_KEY_FILE.',
    );
  }

  if (options.expectKeys) {
    throw new IssuantError(
      'no_keys',
      'The store holds no signing keys. If it was emptied, restore a backup. If it is new, run `issuant serve` first.',
    );
  }
  const ring = await generateRing(clock, options.firstKeys);
  // Generating takes a while. If another node has finished meanwhile, a new master key would be a wrong one.
  if (await rings.get(RING_ID)) return loadOrCreateRing(options);
  const masterKey = masterKeys.main ?? (await createMasterKey(config));
  if (!(await rings.create(RING_ID, sealRing(ring, masterKey)))) return loadOrCreateRing(options);
  audit?.({ event: 'key', change: 'created', by: 'issuer', kid: ring.current.kid });
  return { ring, masterKey };
}
