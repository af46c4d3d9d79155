import type { Adapter, AdapterPayload } from 'oidc-provider';
import { counterNames, networkOf } from '../directory/counter-names.js';
import { digest } from '../directory/digest.js';
import { LimitError } from '../directory/limit-error.js';
import { seal, unseal } from '../keys/sealing.js';
import { collection } from '../store/collection.js';
import { errors } from './engine-internals.js';
import { currentContext, exchangeOf } from './exchange.js';
import type { EngineParts } from './parts.js';

const KIND = 'pushed-request';

/** Pushed authorization requests (RFC 9126). Each lives a minute, so a bound on their rate bounds their number. */
export function pushedRequestAdapter({ config, store, keys, limits, clock }: EngineParts): Partial<Adapter> {
  const records = collection<{ sealed: string; consumed?: true }>(store, KIND);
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
      await records.put(digest(id), { sealed }, { expiresAt: clock() + expiresIn * 1000 });
    },

    async find(id) {
      const { sealed = '', consumed } = (await records.get(digest(id)))?.value ?? {};
      const json = unseal(key, digest(id), sealed);
      return json === undefined ? undefined : { ...(JSON.parse(json) as AdapterPayload), consumed }; // Sealed above.
    },

    async consume(id) {
      const seen = await records.get(digest(id));
      // One that has expired since it was found cannot be used by anyone else either.
      if (!seen || (!seen.value.consumed && (await records.swap(seen, { ...seen.value, consumed: true })))) return;
      throw new errors.InvalidRequestUri('request_uri was already used');
    },
  };
}
