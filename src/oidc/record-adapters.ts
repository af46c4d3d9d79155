// The engine's own records. Their ids are codes and cookie values, so the store gets a digest, and no copy in the payload.
import type { Adapter, AdapterPayload, KoaContextWithOIDC } from 'oidc-provider';
import { acrOf, isMultiFactor } from '../config/assurance.js';
import { ACCOUNT_CLIENT_ID } from '../config/reserved.js';
import { digest } from '../directory/digest.js';
import { sessionsIn, type Session } from '../directory/sessions.js';
import { createStoreGrowth } from '../directory/store-growth.js';
import { seal, unseal } from '../keys/sealing.js';
import { collection } from '../store/collection.js';
import { epochSeconds } from '../store/clock.js';
import { errors, Provider } from './engine-internals.js';
import { currentContext, exchangeOf, present, sessionMark, sessionStamp, type MarkedSession } from './exchange.js';
import type { EngineParts } from './parts.js';
import { revokeIfOvertaken, revokeReplayed } from './revocation.js';
import { methodsOf, provenUser, wasReset, type Login } from './sign-in-proof.js';

type Operations = Partial<Adapter>;

export const DOUBLE_CLICK_MS = 10_000;
const LONGEST_USER_AGENT = 256;

function placeOfSignIn(ctx: KoaContextWithOIDC): Pick<Session, 'userAgent' | 'address'> {
  const { session, visit } = exchangeOf(ctx);
  if (!ctx.oidc.result?.login) return { userAgent: session?.userAgent, address: session?.address };
  return { userAgent: ctx.get('User-Agent').slice(0, LONGEST_USER_AGENT) || undefined, address: visit.address };
}

export function sessionAdapter(parts: EngineParts): Operations & Pick<Adapter, 'findByUid'> {
  const { store, directory, clock } = parts;
  const records = sessionsIn<AdapterPayload & MarkedSession>(store);
  const wasRead = new WeakMap<object, string>();
  return {
    async upsert(id, payload, expiresIn = 0) {
      const { uid, accountId } = payload;
      // Nothing is asked of a browser in which nobody is signed in, so there is nothing to remember.
      if (!accountId) return;
      const ctx = currentContext();
      const amr = methodsOf(payload);
      const proof = { stamp: sessionStamp(ctx), afterReset: sessionMark(ctx) };
      const session = { ...payload, ...placeOfSignIn(ctx), ...proof, amr, jti: undefined };
      const expiresAt = clock() + expiresIn * 1000;
      const placement = { expiresAt, lookups: [`uid:${uid}`, `user:${accountId}`] };
      // A session that another tab has ended or renamed since this request read it must not return.
      if (wasRead.get(ctx) === id) await records.update(digest(id), () => ({ value: session, ...placement }));
      else await records.put(digest(id), session, placement);
    },

    async find(id) {
      const session = (await records.get(digest(id)))?.value;
      if (!session) return undefined;
      const { accountId, stamp, amr, afterReset } = session;
      if (accountId && !(await directory.findSignedInUser(accountId, stamp))) return undefined;
      if (accountId && isMultiFactor(amr) && (await wasReset(parts, accountId, afterReset))) return undefined;
      const { ctx } = Provider;
      if (ctx) {
        exchangeOf(ctx).session = session;
        wasRead.set(ctx, id);
      }
      return { ...session, amr: methodsOf(session), acr: acrOf(session.amr), jti: id };
    },

    findByUid: async (uid) => (await records.list(`uid:${uid}`, { limit: 1 }))[0]?.value,
    async destroy(id) {
      await store.commit([records.change(digest(id), undefined)]);
    },
  };
}

export function codeAdapter(parts: EngineParts): Operations {
  const { config, keys, limits, store, grants, clock } = parts;
  const growth = createStoreGrowth(config, keys, limits);
  const records = collection<AdapterPayload>(store, 'code');
  const sessions = sessionAdapter(parts);
  return {
    async upsert(id, payload, expiresIn = 0) {
      const grant = present(exchangeOf(currentContext()).grant, 'grant');
      // The account page needs only the session, so its codes are worth nothing.
      if (grant.clientId === ACCOUNT_CLIENT_ID) return;
      const { lifetimes } = present(await parts.directory.findClient(grant.clientId), 'client');
      await growth.admitCode(grant.userId);
      const expiresAt = clock() + expiresIn * 1000;
      await store.commit([
        records.change(digest(id), { ...payload, jti: undefined }, { expiresAt }),
        grants.creation(grant, expiresAt + lifetimes.accessToken * 1000),
      ]);
      await revokeIfOvertaken(parts, grant, sessionMark(currentContext()));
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
      const { audit } = exchangeOf(currentContext()).visit;
      if (seen?.value.grantId) await revokeReplayed(parts, audit, seen.value.grantId, 'code_replayed');
      throw new errors.InvalidGrant('authorization code already consumed');
    },

    // A code is worth nothing without its grant.
    revokeByGrantId: () => Promise.resolve(),
  };
}

interface Unsealed {
  id: string;
  payload: AdapterPayload;
  expiresIn: number;
}

/** Writes a record for `sealedAdapter` to find, which counts against the address that caused it. */
export function holdSealed(parts: EngineParts, kind: string, record: Unsealed, address: string): Promise<void> {
  const { config, store, keys, limits, clock } = parts;
  const id = digest(record.id);
  const sealed = seal(keys.secret(kind), id, JSON.stringify(record.payload));
  const write = collection<string>(store, kind).change(id, sealed, { expiresAt: clock() + record.expiresIn * 1000 });
  return createStoreGrowth(config, keys, limits).hold(write, address);
}

/** For records that hold a request as it was sent, which may have a token or a cookie value in it. */
export function sealedAdapter(parts: EngineParts, kind: string): Operations {
  const { config, store, keys, limits, clock } = parts;
  const growth = createStoreGrowth(config, keys, limits);
  const records = collection<string>(store, kind);
  const key = keys.secret(kind);
  return {
    async upsert(id, payload, expiresIn = 0) {
      const { ctx } = Provider;
      if (ctx) return holdSealed(parts, kind, { id, payload, expiresIn }, exchangeOf(ctx).visit.address);
      // Outside the engine, a page adds the user's answer. A record that is gone by then must not return uncounted.
      const value = seal(key, digest(id), JSON.stringify(payload));
      await records.update(digest(id), () => ({ value, expiresAt: clock() + expiresIn * 1000 }));
    },
    async find(id) {
      const entry = await records.get(digest(id));
      const opened = entry && unseal(key, digest(id), entry.value);
      return opened ? (JSON.parse(opened) as AdapterPayload) : undefined; // Sealed above.
    },
    destroy: (id) => growth.release(records.change(digest(id), undefined)),
  };
}

/** An answered interaction stays for a moment without its answer, so that a double click can answer it again. */
export function interactionAdapter(parts: EngineParts): Operations {
  const { config, store, keys, limits, clock } = parts;
  const growth = createStoreGrowth(config, keys, limits);
  const records = collection<string>(store, 'interaction');
  const sealed = sealedAdapter(parts, 'interaction');
  return {
    ...sealed,
    async find(id) {
      const found = await sealed.find?.(id);
      if (!found || !Provider.ctx) return found ?? undefined;
      if (found.result?.spent) return undefined;
      const login = found.result?.login as Login | undefined; // Written by interaction-answers.ts.
      // Without its answer, the engine asks again.
      return login && !(await provenUser(parts, login)) ? { ...found, result: undefined } : found;
    },
    async destroy(id) {
      const found = await sealed.find?.(id);
      const spent = JSON.stringify({ ...found, result: { spent: true } });
      const rest = found?.result ? seal(keys.secret('interaction'), digest(id), spent) : undefined;
      await growth.release(records.change(digest(id), rest, { expiresAt: clock() + DOUBLE_CLICK_MS }));
    },
  };
}
