import type { ClientInput } from '../../config/clients.js';
import type { StoredSecret } from '../../config/model.js';
import { collection, type Collection } from '../../store/collection.js';
import type { Change, Store } from '../../store/store.js';

/** What issuant.yaml would hold for a client, without its secret. */
export type ClientSettings = Omit<ClientInput, 'secret' | 'secretHash'>;

export interface ClientRecord {
  settings: ClientSettings;
  /** The current one, then the one that it replaced. Empty for a client without a secret. */
  secrets: StoredSecret[];
  incarnation: string;
  /** Milliseconds since the epoch, as is `updatedAt`. */
  createdAt: number;
  updatedAt: number;
}

export const ALL_CLIENTS = 'all';

export const originLookup = (origin: string): string => `origin:${origin}`;

export const clientRecordsIn = (store: Store): Collection<ClientRecord> => collection(store, 'client');

/** Belongs in every commit that changes or removes a client. While its version stays, nodes trust what they have read. */
export const NEW_REVISION: Change = { kind: 'client-revision', id: ALL_CLIENTS, value: true };
