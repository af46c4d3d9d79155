import { accountClient } from '../../config/account-client.js';
import { adminDocsClient } from '../../config/admin-docs-client.js';
import type { Client, Config } from '../../config/model.js';
import { nameFault } from '../../config/references.js';
import type { Clock } from '../../store/clock.js';
import type { Store } from '../../store/store.js';
import { storedOrigins } from './origins.js';
import { recent } from './recent.js';
import { clientRecordsIn, NEW_REVISION } from './records.js';
import { clientRules } from './rules.js';

/** Declared clients come first, and never cost a visit to the store. */
export interface ClientSource {
  /**
   * Undefined for a disabled client too, and for a stored one that the configuration no longer allows. It is the same
   * object for as long as the client is unchanged.
   */
  findClient: (id: string) => Promise<Client | undefined>;
  /** Whether any client may call from this browser origin. It answers also while the store is down. */
  knowsOrigin: (origin: string) => Promise<boolean>;
}

/** A failover can take the revision back to one under which a client that is now lost was read. */
const VOUCHED_FOR_MS = 60_000;

interface StoredClient {
  version: string;
  /** The revision of all clients, as it was known before this one was read. */
  revision?: string;
  readAt: number;
  client?: Client;
}

export function createClientSource({
  config,
  store,
  clock,
}: {
  config: Config;
  store: Store;
  clock: Clock;
}): ClientSource {
  const records = clientRecordsIn(store);
  const rules = clientRules(config);
  const declaredOrigins = new Set([...config.clients.values()].flatMap((client) => client.origins));
  const builtIn = new Map([adminDocsClient(config), accountClient(config)].map((client) => [client.id, client]));
  const issuerOrigin = new URL(config.issuer).origin;
  const isStoredOrigin = storedOrigins(store, clock);

  // Empty while the store has no revision, which vouches for nothing.
  const revisions = recent<string>(clock, async (id) => (await store.get(NEW_REVISION.kind, id))?.version ?? '');
  const stored = recent<StoredClient>(clock, async (id, last) => {
    const read = { revision: revisions.last(NEW_REVISION.id), readAt: clock() };
    const entry = await records.get(id);
    if (!entry) return undefined;
    if (entry.version === last?.version) return { ...last, ...read };
    const { client, problems } = rules.judgeRecord(id, entry.value);
    return { version: entry.version, ...read, client: problems.length === 0 ? client : undefined };
  });

  async function findStored(id: string): Promise<Client | undefined> {
    const revision = await revisions.get(NEW_REVISION.id);
    const last = stored.last(id);
    const isVouched = revision && last?.revision === revision && Math.abs(clock() - last.readAt) < VOUCHED_FOR_MS;
    return (isVouched ? last : await stored.get(id))?.client;
  }

  return {
    async findClient(id) {
      const client = builtIn.get(id) ?? config.clients.get(id) ?? (nameFault(id) ? undefined : await findStored(id));
      return client?.disabled ? undefined : client;
    },
    // The issuer's own pages send their origin with each form, and need no CORS.
    knowsOrigin: async (origin) => declaredOrigins.has(origin) || (origin !== issuerOrigin && isStoredOrigin(origin)),
  };
}
