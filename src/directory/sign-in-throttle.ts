import { setTimeout } from 'node:timers/promises';
import type { Config, Rate } from '../config/model.js';
import type { KeySet } from '../keys/key-set.js';
import { collection } from '../store/collection.js';
import type { Count } from '../store/store.js';
import { charge, refund, type Charge } from './charges.js';
import { counterNames, networkOf } from './counter-names.js';
import type { Limits } from './limits.js';

const PER_ACCOUNT_AND_ADDRESS: Rate = { count: 10, window: 15 * 60 };
// Well above what one address can reach, even across the edge of its window.
const PER_ACCOUNT: Rate = { count: 50, window: 15 * 60 };

const DAY_MS = 86_400_000;
const FAMILIAR_FOR_MS = 90 * DAY_MS;
const RESERVATION_TRIES = 40;
const LONGEST_PAUSE_MS = 200;

export type Attempt = { result: 'ok' } | { result: 'refused' } | { result: 'throttled'; retryAfter: number };

/** Runs `isRight` unless there have been too many failures. */
export type SignInThrottle = (account: string, address: string, isRight: () => Promise<boolean>) => Promise<Attempt>;

/** `attempts` counts the failures and the checks in progress; `failures` tells which of the two has filled it. */
interface Budget {
  attempts: string;
  failures: string;
  most: number;
  windowMs: number;
}

export function createSignInThrottle(config: Config, keys: KeySet, limits: Limits): SignInThrottle {
  const { store, clock } = limits;
  const nameOf = counterNames(keys);
  const familiarAddresses = collection<boolean>(store, 'familiar-address');

  function budget({ count, window }: Rate, ...parts: string[]): Budget {
    const name = nameOf('sign-in', window, ...parts);
    return { attempts: `${name}:attempts`, failures: `${name}:failures`, most: count, windowMs: window * 1000 };
  }

  function throttled(counts: Count[]): Attempt {
    const waitMs = Math.max(...counts.map(({ expiresAt }) => expiresAt)) - clock();
    return { result: 'throttled', retryAfter: Math.max(1, Math.ceil(waitMs / 1000)) };
  }

  /** Counts the attempt before it is checked, so that parallel guesses on any number of nodes cannot overdraw. */
  async function reserve(budgets: Budget[]): Promise<(Charge & Budget)[] | Attempt> {
    const add = (counter: 'attempts' | 'failures', by: number): Promise<(Charge & Budget)[]> =>
      Promise.all(budgets.map(async (one) => ({ ...one, ...(await charge(limits, one[counter], by, one.windowMs)) })));

    for (let tries = 1; ; tries++) {
      const spent = (await add('failures', 0)).filter(({ count, most }) => count >= most);
      if (spent.length > 0) return throttled(spent);
      const charges = await add('attempts', 1);
      const overdrawn = charges.filter(({ count, most }) => count > most);
      if (overdrawn.length === 0) return charges;
      await refund(limits, charges);
      if (tries === RESERVATION_TRIES) return throttled(overdrawn);
      // The checks in progress may yet succeed, and give their share back.
      await setTimeout(Math.random() * Math.min(10 * tries, LONGEST_PAUSE_MS));
    }
  }

  async function attempt(account: string, network: string, isRight: () => Promise<boolean>): Promise<Attempt> {
    const pair = nameOf('pair', account, network);
    const familiarUntil = (await familiarAddresses.get(pair))?.expiresAt ?? 0;
    const budgets = [
      budget(config.limits.failedSignInsPerAddress, 'address', network),
      budget(PER_ACCOUNT_AND_ADDRESS, 'pair', account, network),
      // Strangers can spend this one, so it does not hold where the user has signed in before.
      ...(familiarUntil ? [] : [budget(PER_ACCOUNT, 'account', account)]),
    ];
    const charges = await reserve(budgets);
    if (!Array.isArray(charges)) return charges;

    const right = await isRight().catch(async (error: unknown) => {
      await refund(limits, charges);
      throw error;
    });
    if (!right) {
      // Both counters of a budget end together, or old failures would pass for checks in progress.
      await Promise.all(
        charges.map(({ failures, expiresAt }) => store.increment(failures, 1, Math.max(1, expiresAt - clock()))),
      );
      return { result: 'refused' };
    }
    const expiresAt = clock() + FAMILIAR_FOR_MS;
    const isStale = expiresAt - familiarUntil > DAY_MS;
    await Promise.all([refund(limits, charges), isStale && familiarAddresses.put(pair, true, { expiresAt })]);
    return { result: 'ok' };
  }

  return (account, address, isRight) => {
    const network = networkOf(address);
    return limits.inTurn(`password ${network}`, () => attempt(account, network, isRight));
  };
}
