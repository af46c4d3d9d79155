import type { Client, Config, Rate } from '../config/model.js';
import type { KeySet } from '../keys/key-set.js';
import { createSecretCheck } from './client-secrets.js';
import { counterNames, networkOf } from './counter-names.js';
import { LimitError } from './limit-error.js';
import type { Limits } from './limits.js';

// Low, so that one service with an old secret is stopped long before its neighbours are.
const PER_CLIENT_AND_ADDRESS: Rate = { count: 10, window: 60 };

/** Client authentication with its limits. Each call rejects with a `LimitError` when one is reached. */
export interface ClientThrottle {
  /**
   * Counts a wrong secret once, however many readings it has. For the right one it neither waits on the store nor
   * writes to it.
   */
  checkSecret(client: Client, readings: readonly string[], address: string): Promise<boolean>;
  /**
   * For a caller that hands any other secret on to `checkSecret`. It counts nothing, so it never waits for a hash, behind
   * which parallel guesses would outrun the count.
   */
  isRightSecret(client: Client, readings: readonly string[], address: string): Promise<boolean>;
  /** As `checkSecret`, for another proof, such as an assertion. */
  checkProof(client: Client, address: string, holds: () => Promise<boolean>): Promise<boolean>;
  /** Counts any other failure, such as an unknown client or a missing secret, in the same way. */
  countClientFailure(clientId: string, address: string): Promise<void>;
  /** Spends one request of the `rateLimit` of a client that has authenticated. */
  admitClient(client: Client): Promise<void>;
}

export function createClientThrottle(config: Config, keys: KeySet, limits: Limits): ClientThrottle {
  const { tallies, clock } = limits;
  const nameOf = counterNames(keys);
  const secretMatches = createSecretCheck(limits);

  function budget({ count, window }: Rate, refusal: string, parts: string[], total?: string): Budget {
    const name = nameOf('client', window, ...parts);
    const refuse = (expiresAt: number): Error => new LimitError(429, refusal, expiresAt - clock());
    return {
      name,
      check() {
        const seen = tallies.peek(name, window * 1000, total);
        if (seen.count >= count) throw refuse(seen.expiresAt);
      },
      async spend() {
        const seen = await tallies.add(name, window * 1000);
        if (seen.count > count) throw refuse(seen.expiresAt);
      },
    };
  }

  function failureBudgets(clientId: string, address: string): Budget[] {
    const network = networkOf(address);
    const refusal = 'too many failed client authentications from this address';
    const ofAddress = budget(config.limits.failedClientAuthPerAddress, refusal, ['address', network]);
    return [ofAddress, budget(PER_CLIENT_AND_ADDRESS, refusal, ['pair', network, clientId], ofAddress.name)];
  }

  // Naming the counters costs two HMACs, which a client that asks all the time need not pay each time.
  const lastBudgets = new WeakMap<Client, { address: string; budgets: Budget[] }>();

  function budgetsOf(client: Client, address: string): Budget[] {
    const last = lastBudgets.get(client);
    if (last?.address === address) return last.budgets;
    const budgets = failureBudgets(client.id, address);
    lastBudgets.set(client, { address, budgets });
    return budgets;
  }

  async function checkProof(client: Client, address: string, holds: () => Promise<boolean>): Promise<boolean> {
    const budgets = budgetsOf(client, address);
    check(budgets);
    const matches = await holds();
    // Checked again, as parallel guesses may have failed meanwhile, and the right one must not stand out among them.
    if (matches) check(budgets);
    else await spend(budgets);
    return matches;
  }

  async function anyMatches(client: Client, readings: readonly string[], network?: string): Promise<boolean> {
    for (const secret of readings) if (await secretMatches(client, secret, network)) return true;
    return false;
  }

  return {
    checkProof,
    checkSecret: (client, readings, address) =>
      checkProof(client, address, () => anyMatches(client, readings, networkOf(address))),

    async isRightSecret(client, readings, address) {
      const budgets = budgetsOf(client, address);
      check(budgets);
      const matches = await anyMatches(client, readings);
      check(budgets);
      return matches;
    },

    countClientFailure: (clientId, address) => spend(failureBudgets(clientId, address)),

    async admitClient({ id, rateLimit }) {
      if (rateLimit) await spend([budget(rateLimit, 'this client has used up its rateLimit', ['rate', id])]);
    },
  };
}

interface Budget {
  name: string;
  check(): void;
  spend(): Promise<void>;
}

function check(budgets: Budget[]): void {
  for (const budget of budgets) budget.check();
}

/** What is refused is not counted, and so costs no write. */
async function spend(budgets: Budget[]): Promise<void> {
  check(budgets);
  await Promise.all(budgets.map((budget) => budget.spend()));
}
