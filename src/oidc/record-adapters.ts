// The engine's own records. Their ids are codes and cookie values, so the store gets a digest, and no copy in the payload.
import type { Adapter, AdapterPayload } from 'oidc-provider';
import { digest } from '../directory/digest.js';
import { seal, unseal } from '../keys/sealing.js';
import { collection } from '../store/collection.js';
import { epochSeconds } from '../store/clock.js';
import { errors } from './engine-internals.js';
import { currentContext, exchangeOf, present, sessionStamp } from './exchange.js';
import type { EngineParts } from './parts.js';

type Operations = Partial<Adapter>;

export function sessionAdapter({ store, directory, clock }: EngineParts): Operations & Pick<Adapter, 'findByUid'> {
  const records = collection<AdapterPayload & { stamp?: string }>(store, 'session');
  return {
    upsert(id, payload, expiresIn = 0) {
      const { uid, accountId } = payload;
      const session = { ...payload, jti: undefined, stamp: sessionStamp(currentContext()) };
      const lookups = accountId ? [`uid:${uid}`, `user:${accountId}`] : [];
      return records.put(digest(id), session, { expiresAt: clock() + expiresIn * 1000, lookups });
    },

    async find(id) {
      const session = (await records.get(digest(id)))?.value;
      if (!session) return undefined;
      if (session.accountId && !(await directory.findSignedInUser(session.accountId, session.stamp))) return undefined;
      exchangeOf(currentContext()).stamp = session.stamp;
      return { ...session, jti: id };
    },

    findByUid: async (uid) => (await records.list(`uid:${uid}`, { limit: 1 }))[0]?.value,
    destroy: (id) => records.delete(digest(id)),
  };
}

export function codeAdapter(parts: EngineParts): Operations {
  const { store, grants, clock } = parts;
  const records = collection<AdapterPayload>(store, 'code');
  const sessions = sessionAdapter(parts);
  return {
    async upsert(id, payload, expiresIn = 0) {
      const grant = present(exchangeOf(currentContext()).grant, 'grant');
      const { lifetimes } = present(await parts.directory.findClient(grant.clientId), 'client');
      const expiresAt = clock() + expiresIn * 1000;
      await store.commit([
        records.change(digest(id), { ...payload, jti: undefined }, { expiresAt }),
        grants.creation(grant, expiresAt + lifetimes.accessToken * 1000),
      ]);
    },

    async find(id) {
      const stored = (await records.get(digest(id)))?.value;
      const code = stored && { ...stored, jti: id };
      if (!code || code.consumed) return code;
      // Signing out ends the codes that have not been redeemed.
      return (await sessions.findByUid(code.sessionUid ?? '')) ? code : undefined;
    },

    async consume(id) {
      const seen = await records.get(digest(id));
      const used = { ...seen?.value, consumed: epochSeconds(clock) };
      if (seen && !seen.value.consumed && (await records.swap(seen, used))) return;
      // RFC 6749 §4.1.2: a second use revokes what the first one got.
      if (seen?.value.grantId) await grants.delete(seen.value.grantId);
      throw new errors.InvalidGrant('authorization code already consumed');
    },

    // A code is worth nothing without its grant.
    revokeByGrantId: () => Promise.resolve(),
  };
}

/** For records that hold a request as it was sent, which may have a token or a cookie value in it. */
export function sealedAdapter({ store, keys, clock }: EngineParts, kind: string): Operations {
  const records = collection<string>(store, kind);
  const key = keys.secret(kind);
  return {
    upsert(id, payload, expiresIn = 0) {
      const sealed = seal(key, digest(id), JSON.stringify(payload));
      return records.put(digest(id), sealed, { expiresAt: clock() + expiresIn * 1000 });
    },
    async find(id) {
      const entry = await records.get(digest(id));
      const opened = entry && unseal(key, digest(id), entry.value);
      return opened ? (JSON.parse(opened) as AdapterPayload) : undefined; // Sealed above.
    },
    destroy: (id) => records.delete(digest(id)),
  };
}
