import type { Adapter, AdapterPayload } from 'oidc-provider';
import { counterNames, networkOf } from '../directory/counter-names.js';
import { digest } from '../directory/digest.js';
import { LimitError } from '../directory/limit-error.js';
import { seal, unseal } from '../keys/sealing.js';
import { collection } from '../store/collection.js';
import { errors } from './engine-internals.js';
import { currentContext, exchangeOf } from './exchange.js';
import type { EngineParts } from './parts.js';

/** Longer than a sign-in page and a consent page can stay open. */
const USED_MARK_MS = 2 * 60 * 60 * 1000;
const KIND = 'pushed-request';

/** Pushed authorization requests (RFC 9126). Each lives a minute, so a bound on their rate bounds their number. */
export function pushedRequestAdapter({ config, store, keys, limits, clock }: EngineParts): Partial<Adapter> {
  const records = collection<string>(store, KIND);
  const used = collection<true>(store, `used-${KIND}`);
  const key = keys.secret(KIND);
  const nameOf = counterNames(keys);

  async function admit(windowMs: number): Promise<void> {
    const ctx = currentContext();
    // Callers who have shown no secret share one budget for each network, and one for all together.
    const isPublic = ctx.oidc.client?.clientAuthMethod === 'none';
    const { unfinishedSignInsPerAddress, unfinishedSignIns } = config.limits;
    const budgets: [string, number][] = isPublic
      ? [
          [`network ${networkOf(exchangeOf(ctx).visit.address)}`, unfinishedSignInsPerAddress],
          ['public', unfinishedSignIns],
        ]
      : [[`client ${ctx.oidc.client?.clientId}`, unfinishedSignIns]];
    for (const [name, most] of budgets) {
      const { count, expiresAt } = await limits.tallies.add(nameOf(KIND, name), windowMs);
      if (count > most) throw new LimitError(429, 'too many pushed requests', expiresAt - clock());
    }
  }

  return {
    async upsert(id, payload, expiresIn = 0) {
      await admit(expiresIn * 1000);
      const sealed = seal(key, digest(id), JSON.stringify(payload));
      await records.put(digest(id), sealed, { expiresAt: clock() + expiresIn * 1000 });
    },

    async find(id) {
      // A sign-in outlives its pushed request, and the engine uses up only one that it finds.
      if (currentContext().oidc.route === 'resume') return { jti: id };
      const json = unseal(key, digest(id), (await records.get(digest(id)))?.value ?? '');
      return json === undefined ? undefined : (JSON.parse(json) as AdapterPayload); // Sealed above.
    },

    async consume(id) {
      const mark = used.change(digest(id), true, { expiresAt: clock() + USED_MARK_MS, expect: null });
      if (await store.commit([mark, records.change(digest(id), undefined)])) return;
      throw new errors.InvalidRequestUri('request_uri was already used');
    },
  };
}
