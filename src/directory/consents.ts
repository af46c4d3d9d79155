import { collection } from '../store/collection.js';
import type { Change, Store } from '../store/store.js';

export interface Permission {
  scopes: string[];
  apis: string[];
}

export interface Consent extends Permission {
  userId: string;
  clientId: string;
}

type Parties = Pick<Consent, 'userId' | 'clientId'>;

/** What users have allowed third-party clients. */
export interface Consents {
  covers(wanted: Consent): Promise<boolean>;
  remember(given: Consent): Promise<void>;
  has(parties: Parties): Promise<boolean>;
  givenBy(userId: string): AsyncGenerator<Consent>;
  /** The write that forgets what one user has allowed one client. */
  withdrawal(parties: Parties): Change;
  forgetUser(userId: string): Promise<void>;
}

const idOf = ({ userId, clientId }: Parties): string => JSON.stringify([userId, clientId]);
const union = (a: string[], b: string[]): string[] => [...new Set([...a, ...b])];

export function joined(one: Permission, other: Permission): Permission {
  return { scopes: union(one.scopes, other.scopes), apis: union(one.apis, other.apis) };
}

export function consentsIn(store: Store): Consents {
  const records = collection<Consent>(store, 'consent');
  return {
    async covers(wanted) {
      const given = (await records.get(idOf(wanted)))?.value;
      return (
        given !== undefined &&
        wanted.scopes.every((scope) => given.scopes.includes(scope)) &&
        wanted.apis.every((api) => given.apis.includes(api))
      );
    },

    async remember(given) {
      const lookups = [`user:${given.userId}`, `client:${given.clientId}`];
      if (await records.create(idOf(given), given, { lookups })) return;
      await records.update(idOf(given), (old) => ({ value: { ...old, ...joined(old, given) } }));
    },

    has: async (parties) => (await records.get(idOf(parties))) !== undefined,

    async *givenBy(userId) {
      for await (const { value } of records.all(`user:${userId}`)) yield value;
    },

    withdrawal: (parties) => records.change(idOf(parties), undefined),

    async forgetUser(userId) {
      for await (const { id } of records.all(`user:${userId}`)) await records.delete(id);
    },
  };
}
