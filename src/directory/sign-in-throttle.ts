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
// A reservation that was never given back, after a crash or an outage of the store, lapses this soon.
const RESERVATION_MS = 30_000;
const RESERVATION_TRIES = 40;
const LONGEST_PAUSE_MS = 200;

export type Attempt = { result: 'ok' } | { result: 'refused' } | { result: 'throttled'; retryAfter: number };

/** Its failures are counted under `stamp`, so a new password starts them afresh. Those of an address go on. */
interface Account {
  name: string;
  stamp: string;
}

/** Runs `isRight` unless there have been too many failures. */
export type SignInThrottle = (account: Account, address: string, isRight: () => Promise<boolean>) => Promise<Attempt>;

/** The names of two counters, whose sum may reach `most`: the checks in progress, and those that failed. */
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
  async function reserve(budgets: Budget[]): Promise<Charge[] | Attempt> {
    // The failures are read second. A check that fails is counted before it gives up its reservation, so none is missed.
    async function reserveOne({
      attempts,
      failures,
      most,
      windowMs,
    }: Budget): Promise<Charge & { failed: Count; most: number }> {
      const reserved = await charge(limits, attempts, 1, RESERVATION_MS);
      return { ...reserved, most, failed: await store.increment(failures, 0, windowMs) };
    }

    for (let tries = 1; ; tries++) {
      const charges = await Promise.all(budgets.map(reserveOne));
      const overdrawn = charges.filter(({ count, failed, most }) => count + failed.count > most);
      if (overdrawn.length === 0) return charges;
      await refund(limits, charges);
      const spent = charges.filter(({ failed, most }) => failed.count >= most);
      if (spent.length > 0) return throttled(spent.map(({ failed }) => failed));
      if (tries === RESERVATION_TRIES) return throttled(overdrawn);
      // The checks in progress may yet succeed, and give their share back.
      await setTimeout(Math.random() * Math.min(10 * tries, LONGEST_PAUSE_MS));
    }
  }

  async function attempt({ name, stamp }: Account, network: string, isRight: () => Promise<boolean>): Promise<Attempt> {
    const pair = nameOf('pair', name, network);
    const familiarUntil = (await familiarAddresses.get(pair))?.expiresAt ?? 0;
    const budgets = [
      budget(config.limits.failedSignInsPerAddress, 'address', network),
      budget(PER_ACCOUNT_AND_ADDRESS, 'pair', name, stamp, network),
      // Strangers can spend this one, so it does not hold where the user has signed in before.
      ...(familiarUntil ? [] : [budget(PER_ACCOUNT, 'account', name, stamp)]),
    ];
    const charges = await reserve(budgets);
    if (!Array.isArray(charges)) return charges;

    const right = await isRight().catch(async (error: unknown) => {
      await refund(limits, charges);
      throw error;
    });
    if (!right) {
      await Promise.all(budgets.map(({ failures, windowMs }) => store.increment(failures, 1, windowMs)));
      await refund(limits, charges);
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
