import { IssuantError } from '../config/errors.js';
import type { Config, Environment } from '../config/model.js';
import type { Clock } from '../store/clock.js';
import { collection } from '../store/collection.js';
import type { Store } from '../store/store.js';
import type { KeySet, PublishedKey } from './key-set.js';
import { createMasterKey, masterKeyFile, readMasterKey } from './master-key.js';
import { generateRing, RING_ID, RING_KIND, sealRing, unsealRing, type Ring } from './ring-record.js';
import { deriveKey } from './sealing.js';
import { loadSigningKey } from './signing-key.js';

export interface KeyRing {
  current(): KeySet;
}

export interface KeyRingOptions {
  store: Store;
  config: Config;
  env: Environment;
  clock: Clock;
}

/** Unseals the store's keys, or makes them if it has none. Nodes that start together end up with the same keys. */
export async function openKeyRing(options: KeyRingOptions): Promise<KeyRing> {
  const keys = await keySetOf(await loadRing(options));
  return { current: () => keys };
}

async function loadRing(options: KeyRingOptions): Promise<Ring> {
  const { store, config, env, clock } = options;
  const rings = collection<unknown>(store, RING_KIND);
  // The ring is read first. Whoever creates it saves the master key before, so a key missing after this is truly lost.
  const stored = await rings.get(RING_ID);
  const masterKey = await readMasterKey(config, env);
  if (stored) {
    if (masterKey) return unsealRing(stored.value, masterKey);
    throw new IssuantError(
      'master_key_missing',
      `The store's signing keys are sealed, and ${masterKeyFile(config)} is missing. ` +
        'Put that file back, or give its key in ISSUANT_MASTER_KEY or ISSUANT_MASTER_KEY_FILE.',
    );
  }

  const ring = await generateRing(clock);
  // Generating takes a while. If another node has finished meanwhile, a new master key would be a wrong one.
  if (await rings.get(RING_ID)) return loadRing(options);
  const sealed = sealRing(ring, masterKey ?? (await createMasterKey(config)));
  return (await rings.create(RING_ID, sealed)) ? ring : loadRing(options);
}

async function keySetOf(ring: Ring): Promise<KeySet> {
  const [signing, next] = await Promise.all([loadSigningKey(ring.current.pem), loadSigningKey(ring.next.pem)]);
  const rootSecret = Buffer.from(ring.rootSecret, 'base64url');
  return {
    signing,
    published: [signing, next].map(({ kid, publicKey, jwk }): PublishedKey => ({ kid, publicKey, jwk })),
    secret: (purpose) => deriveKey(rootSecret, `secret/${purpose}`),
  };
}
