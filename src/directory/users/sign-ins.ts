// What a user's sign-ins have left: sessions in browsers, and grants to clients.
import { isMultiFactor } from '../../config/assurance.js';
import { ACCOUNT_CLIENT_ID } from '../../config/reserved.js';
import type { Collection } from '../../store/collection.js';
import type { Entry } from '../../store/store.js';
import { consentsIn } from '../consents.js';
import { grantsIn, type Grant } from '../grants.js';
import { DirectoryError, pageOf, pageSize, positionOf } from '../management.js';
import type { ManagementParts, Page, PageQuery, Precondition } from '../management.js';
import { sessionsIn, type Session } from '../sessions.js';
import type { Roster } from './roster.js';
import type { GrantView, SessionView } from './schemas.js';
import { stampsWith } from './stamps.js';

/** These work for declared users too. Ending all resolves to the number that still counted. */
export interface SignIns {
  listSessions(id: string, query?: PageQuery): Promise<Page<SessionView>>;
  findSession(id: string, sessionId: string): Promise<SessionView | undefined>;
  endSession(id: string, sessionId: string, precondition?: Precondition): Promise<void>;
  endSessions(id: string, precondition?: Precondition): Promise<number>;
  endOtherSessions(id: string, keptSessionId: string): Promise<number>;
  listGrants(id: string, query?: PageQuery): Promise<Page<GrantView>>;
  /** Also forgets what the user has allowed that client. */
  endGrant(id: string, grantId: string, precondition?: Precondition): Promise<void>;
  /** Also forgets what the user has allowed any client. */
  endGrants(id: string, precondition?: Precondition): Promise<number>;
  /** The sessions and grants that count as multi-factor. What the user has allowed clients stays. */
  endMultiFactorSignIns(id: string): Promise<void>;
}

type Stamped = { stamp?: string };

const iso = (ms: number): string => new Date(ms).toISOString();
const expiryOf = ({ expiresAt }: Entry): string | undefined => (expiresAt === undefined ? undefined : iso(expiresAt));

function sessionView(entry: Entry<Session>): SessionView {
  const { uid = '', loginTs, authorizations = {}, userAgent, address } = entry.value;
  const signedInAt = loginTs === undefined ? undefined : iso(loginTs * 1000);
  const clients = Object.keys(authorizations).filter((client) => client !== ACCOUNT_CLIENT_ID);
  return { id: uid, signedInAt, expiresAt: expiryOf(entry), clients, userAgent, address };
}

function grantView(entry: Entry<Grant>): GrantView {
  const { id, clientId, scopes, apis, refresh, createdAt } = entry.value;
  const times = { createdAt: iso(createdAt * 1000), expiresAt: expiryOf(entry) };
  return { id, clientId, scopes, apis, refreshable: refresh !== undefined, ...times };
}

export function createSignIns({ store, keys, audit }: ManagementParts, roster: Roster): SignIns {
  const [sessions, grants, consents] = [sessionsIn(store), grantsIn(store), consentsIn(store)];

  /** Records with another stamp have ended, and only wait to expire. */
  async function liveStamp(id: string, precondition?: Precondition): Promise<string | null> {
    const { user, view } = await roster.locate(id, precondition);
    return view.disabled ? null : stampsWith(keys)(user);
  }

  async function page<T extends Stamped, View>(
    records: Collection<T>,
    viewOf: (entry: Entry<T>) => View,
    id: string,
    query: PageQuery = {},
  ): Promise<Page<View>> {
    const [stamp, size] = [await liveStamp(id), pageSize(query)];
    const live: Entry<T>[] = [];
    let batch: Entry<T>[] = [];
    do {
      batch = await records.list(`user:${id}`, { limit: size + 1, after: batch.at(-1)?.id ?? positionOf(query) });
      live.push(...batch.filter(({ value }) => value.stamp === stamp));
    } while (live.length <= size && batch.length > size);
    const rows = live.map((entry) => ({ key: entry.id, item: viewOf(entry) }));
    return pageOf(rows, size);
  }

  async function endAll<T extends Stamped>(
    records: Collection<T>,
    id: string,
    stamp: string | null,
    isKept: (value: T) => boolean = () => false,
  ): Promise<number> {
    let count = 0;
    for await (const entry of records.all(`user:${id}`)) {
      if (isKept(entry.value)) continue;
      await records.delete(entry.id);
      if (entry.value.stamp === stamp) count += 1;
    }
    return count;
  }

  async function ownSession(id: string, sessionId: string): Promise<Entry<Session> | undefined> {
    const [session] = await sessions.list(`uid:${sessionId}`, { limit: 1 });
    return session?.lookups.includes(`user:${id}`) ? session : undefined;
  }

  return {
    listSessions: (id, query) => page(sessions, sessionView, id, query),
    listGrants: (id, query) => page(grants, grantView, id, query),

    async findSession(id, sessionId) {
      const session = await ownSession(id, sessionId);
      return session?.value.stamp === (await liveStamp(id)) ? sessionView(session) : undefined;
    },

    async endSession(id, sessionId, precondition) {
      await roster.locate(id, precondition);
      let session = await ownSession(id, sessionId);
      if (!session) throw new DirectoryError('not_found', 'The user has no session with that id.');
      // Its browser may have got a new cookie meanwhile, and with it another record.
      for (; session; session = await ownSession(id, sessionId)) await sessions.delete(session.id);
      audit({ event: 'change', change: 'user.sessions_ended', user: id, count: 1 });
    },

    async endSessions(id, precondition) {
      const count = await endAll(sessions, id, await liveStamp(id, precondition));
      audit({ event: 'change', change: 'user.sessions_ended', user: id, count });
      return count;
    },

    async endOtherSessions(id, keptSessionId) {
      const count = await endAll(sessions, id, await liveStamp(id), ({ uid }) => uid === keptSessionId);
      audit({ event: 'change', change: 'user.sessions_ended', user: id, count });
      return count;
    },

    async endMultiFactorSignIns(id) {
      const stamp = await liveStamp(id);
      const isWeak = ({ amr }: Session | Grant): boolean => !isMultiFactor(amr);
      const ofGrants = await endAll(grants, id, stamp, isWeak);
      if (ofGrants > 0) audit({ event: 'change', change: 'user.grants_ended', user: id, count: ofGrants });
      const ofSessions = await endAll(sessions, id, stamp, isWeak);
      if (ofSessions > 0) audit({ event: 'change', change: 'user.sessions_ended', user: id, count: ofSessions });
    },

    async endGrant(id, grantId, precondition) {
      await roster.locate(id, precondition);
      const grant = (await grants.get(grantId))?.value;
      if (grant?.userId !== id) throw new DirectoryError('not_found', 'The user has no grant with that id.');
      await store.commit([grants.change(grantId, undefined), consents.withdrawal(grant)]);
      audit({ event: 'change', change: 'user.grants_ended', user: id, client: grant.clientId, count: 1 });
    },

    async endGrants(id, precondition) {
      const stamp = await liveStamp(id, precondition);
      // Consent goes first, or a client could get a new grant on it meanwhile.
      await consents.forgetUser(id);
      const count = await endAll(grants, id, stamp);
      audit({ event: 'change', change: 'user.grants_ended', user: id, count });
      return count;
    },
  };
}
