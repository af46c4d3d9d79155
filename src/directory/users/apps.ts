// A user's grants and consents as they think of them: by client.
import type { User } from '../../config/model.js';
import { consentsIn, joined, type Consent, type Permission } from '../consents.js';
import { grantsIn } from '../grants.js';
import { pageOf, pageSize, positionOf, type ManagementParts, type Page, type PageQuery } from '../management.js';
import { stampsWith } from './stamps.js';

export interface App extends Permission {
  clientId: string;
}

export interface Apps {
  /** The clients that hold a live grant or a remembered consent, in the order of their ids. */
  list(user: User, query?: PageQuery): Promise<Page<App>>;
  /** Ends the client's grants and its consent. False if it had neither. */
  end(user: User, clientId: string): Promise<boolean>;
}

export function createApps({ store, keys, audit }: ManagementParts): Apps {
  const [grants, consents, stampOf] = [grantsIn(store), consentsIn(store), stampsWith(keys)];

  async function* accessOf(user: User): AsyncGenerator<Consent> {
    const stamp = stampOf(user);
    yield* consents.givenBy(user.id);
    for await (const { value } of grants.all(`user:${user.id}`)) if (value.stamp === stamp) yield value;
  }

  return {
    async list(user, query = {}) {
      const after = positionOf(query) ?? '';
      const byClient = new Map<string, Permission>();
      for await (const access of accessOf(user)) {
        const { clientId } = access;
        if (clientId <= after) continue;
        byClient.set(clientId, joined(byClient.get(clientId) ?? access, access));
      }
      const rows = [...byClient].map(([clientId, permission]) => ({
        key: clientId,
        item: { clientId, ...permission },
      }));
      rows.sort((one, other) => (one.key < other.key ? -1 : 1));
      return pageOf(rows, pageSize(query));
    },

    async end(user, clientId) {
      const [parties, stamp] = [{ userId: user.id, clientId }, stampOf(user)];
      const hadConsent = await consents.has(parties);
      // Consent goes first, or the client could get a new grant on it meanwhile.
      if (hadConsent) await store.commit([consents.withdrawal(parties)]);
      let count = 0;
      for await (const { id, value } of grants.all(`user:${user.id}`)) {
        if (value.clientId !== clientId) continue;
        await grants.delete(id);
        if (value.stamp === stamp) count += 1;
      }
      if (!hadConsent && count === 0) return false;
      audit({ event: 'change', change: 'user.grants_ended', user: user.id, client: clientId, count });
      return true;
    },
  };
}
