// The engine's own records. Their ids are codes and cookie values, so the store gets a digest, and no copy in the payload.
import type { Adapter, AdapterPayload } from 'oidc-provider';
import { digest } from '../directory/digest.js';
import { seal, unseal } from '../keys/sealing.js';
import { collection, type Collection } from '../store/collection.js';
import { epochSeconds } from '../store/clock.js';
import { errors } from './engine-internals.js';
import type { EngineParts } from './parts.js';

type Operations = Partial<Adapter>;

function recordAdapter(
  { clock }: EngineParts,
  records: Collection<AdapterPayload>,
  lookupsOf: (payload: AdapterPayload) => string[] = () => [],
): Pick<Adapter, 'upsert' | 'find' | 'destroy'> {
  return {
    upsert(id, payload, expiresIn = 0) {
      const placement = { expiresAt: clock() + expiresIn * 1000, lookups: lookupsOf(payload) };
      return records.put(digest(id), { ...payload, jti: undefined }, placement);
    },
    async find(id) {
      const entry = await records.get(digest(id));
      return entry && { ...entry.value, jti: id };
    },
    destroy: (id) => records.delete(digest(id)),
  };
}

export function sessionAdapter(parts: EngineParts): Operations & Pick<Adapter, 'findByUid'> {
  const records = collection<AdapterPayload>(parts.store, 'session');
  return {
    ...recordAdapter(parts, records, ({ uid, accountId }) => (accountId ? [`uid:${uid}`, `user:${accountId}`] : [])),
    findByUid: async (uid) => (await records.list(`uid:${uid}`, { limit: 1 }))[0]?.value,
  };
}

export function codeAdapter(parts: EngineParts): Operations {
  const records = collection<AdapterPayload>(parts.store, 'code');
  const codes = recordAdapter(parts, records);
  const sessions = sessionAdapter(parts);
  return {
    ...codes,

    async find(id) {
      const code = await codes.find(id);
      if (!code || code.consumed) return code;
      // Signing out ends the codes that have not been redeemed.
      return (await sessions.findByUid(code.sessionUid ?? '')) ? code : undefined;
    },

    async consume(id) {
      const seen = await records.get(digest(id));
      const used = { ...seen?.value, consumed: epochSeconds(parts.clock) };
      if (seen && !seen.value.consumed && (await records.swap(seen, used))) return;
      // RFC 6749 §4.1.2: a second use revokes what the first one got.
      if (seen?.value.grantId) await parts.grants.delete(seen.value.grantId);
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
