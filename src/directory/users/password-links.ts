// Links on which a stored user sets a password. They sign nobody in, and leave second factors alone.
import { urlBelow } from '../../config/issuer-url.js';
import type { Config, User } from '../../config/model.js';
import type { Audit } from '../../store/audit.js';
import type { Entry } from '../../store/store.js';
import { networkOf } from '../counter-names.js';
import type { Limits } from '../limits.js';
import type { ManagementParts } from '../management.js';
import { hashPassword } from '../passwords.js';
import { declaredNames } from './declared.js';
import { SET_PASSWORD_PATH } from './link-paths.js';
import { linkRecords, linkStateOf, type LinkKind, type StoredLink } from './link-records.js';
import { newPasswordFault } from './password-policy.js';
import { untilCommitted, userRecords, type StoredUser } from './records.js';
import { newStamp } from './stamps.js';

export interface IssuedLink {
  link: string;
  /** ISO 8601. */
  expiresAt: string;
}

/** `fault` continues a sentence that begins with the password. */
export type Redeemed = { result: 'set' } | { result: 'dead' } | { result: 'rejected'; fault: string };

export interface PasswordLinks {
  /** Whom a link is for, while it works. It changes nothing. */
  holderOf(token: string): Promise<User | undefined>;
  /** Uses the link up in the commit that sets the password, and in no other case. */
  redeem(token: string, password: string, asker: { address: string; audit: Audit }): Promise<Redeemed>;
}

export function issuedLink({ issuer }: Config, token: string, expiresAt: number): IssuedLink {
  return {
    link: `${urlBelow(issuer, SET_PASSWORD_PATH)}?token=${token}`,
    expiresAt: new Date(expiresAt).toISOString(),
  };
}

/** Ends the user's earlier link of this kind. */
export async function issueLink(
  { config, store, clock }: Pick<ManagementParts, 'config' | 'store' | 'clock'>,
  kind: LinkKind,
  user: StoredUser,
  seconds: number,
): Promise<IssuedLink> {
  const expiresAt = clock() + seconds * 1000;
  return issuedLink(config, await linkRecords(store).issue(kind, user, expiresAt), expiresAt);
}

export function createPasswordLinks(config: Config, limits: Limits): PasswordLinks {
  const { store } = limits;
  const [links, records, declared] = [linkRecords(store), userRecords(store), declaredNames(config)];

  async function open(token: string): Promise<{ link: Entry<StoredLink>; user: Entry<StoredUser> } | undefined> {
    const link = await links.byToken(token);
    const user = link && (await records.users.get(link.value.userId));
    // A change to the user deletes their links, but misses one that was being made at that moment.
    const holds = user && link.value.state === linkStateOf(user.value) && !declared.shadows(user.value);
    return holds ? { link, user } : undefined;
  }

  async function tryToRedeem(token: string, password: string, audit: Audit): Promise<Redeemed | false> {
    const found = await open(token);
    if (!found) return { result: 'dead' };
    const { link, user } = found;
    const fault = await newPasswordFault(password, user.value, config);
    if (fault) return { result: 'rejected', fault };
    const next = { ...user.value, passwordHash: await limits.hashing(() => hashPassword(password)), stamp: newStamp() };
    if (!(await store.commit(records.replacement(user, next, link)))) return false;
    audit({ event: 'change', change: 'user.password_set', user: user.id, actor: `link:${link.value.kind}` });
    return { result: 'set' };
  }

  return {
    holderOf: async (token) => (await open(token))?.user.value,
    redeem: (token, password, { address, audit }) =>
      limits.inTurn(`password ${networkOf(address)}`, () => untilCommitted(() => tryToRedeem(token, password, audit))),
  };
}
