// A user has room for one password link of each kind, so a newer link ends the one before by taking its place.
import { randomBytes } from 'node:crypto';
import { foldLoginName } from '../../config/login-name.js';
import { collection } from '../../store/collection.js';
import type { Change, Entry, Store } from '../../store/store.js';
import { digest } from '../digest.js';
import type { StoredUser } from './records.js';

/** An operator makes the first. Anyone can ask for the second, which must therefore not displace it. */
const KINDS = ['invitation', 'forgotten'] as const;
export type LinkKind = (typeof KINDS)[number];

// Where a link waits while its mail is on the way, since the link before must outlast a mail that fails.
const UNSENT = 'unsent';

const TOKEN_BYTES = 32;
const TOKEN = /^[\w-]{43}$/;

/** The digest of its token is its only lookup. */
export interface StoredLink {
  kind: LinkKind;
  userId: string;
  /** `linkStateOf` the user whom it was made for. */
  state: string;
}

export interface LinkRecords {
  /** Resolves to the token, which is kept nowhere. */
  issue(kind: LinkKind, user: StoredUser, expiresAt: number): Promise<string>;
  /** The link works while `deliver` runs. It is kept, and ends the one before, only if that resolves to true. */
  issueIfDelivered(
    kind: LinkKind,
    user: StoredUser,
    expiresAt: number,
    deliver: (token: string) => Promise<boolean>,
  ): Promise<void>;
  byToken(token: string): Promise<Entry<StoredLink> | undefined>;
  /** The writes that end all links of a user. With `used`, they hold only if that link is still there. */
  removal(userId: string, used?: Entry<StoredLink>): Change[];
}

/** Changes with the password, on disabling, and with the address. */
export const linkStateOf = ({ stamp, email = '' }: StoredUser): string => digest(`${stamp} ${foldLoginName(email)}`);

const idOf = (place: LinkKind | typeof UNSENT, userId: string): string => `${place}:${userId}`;
const lookupOf = (token: string): string => `token:${digest(token)}`;
const newToken = (): string => randomBytes(TOKEN_BYTES).toString('base64url');

export function linkRecords(store: Store): LinkRecords {
  const links = collection<StoredLink>(store, 'password-link');

  async function put(id: string, kind: LinkKind, user: StoredUser, expiresAt: number, token: string): Promise<void> {
    await links.put(id, { kind, userId: user.id, state: linkStateOf(user) }, { expiresAt, lookups: [lookupOf(token)] });
  }

  return {
    async issue(kind, user, expiresAt) {
      const token = newToken();
      await put(idOf(kind, user.id), kind, user, expiresAt, token);
      return token;
    },

    async issueIfDelivered(kind, user, expiresAt, deliver) {
      const [token, unsent] = [newToken(), idOf(UNSENT, user.id)];
      await put(unsent, kind, user, expiresAt, token);
      try {
        if (await deliver(token)) await put(idOf(kind, user.id), kind, user, expiresAt, token);
      } finally {
        // A later link may be waiting there by now.
        const own = (await links.list(lookupOf(token), { limit: 2 })).find(({ id }) => id === unsent);
        if (own) await store.commit([links.change(unsent, undefined, { expect: own.version })]);
      }
    },

    async byToken(token) {
      return TOKEN.test(token) ? (await links.list(lookupOf(token), { limit: 1 }))[0] : undefined;
    },

    removal: (userId, used) =>
      [...KINDS.map((kind) => idOf(kind, userId)), idOf(UNSENT, userId)].map((id) =>
        links.change(id, undefined, { expect: used?.id === id ? used.version : undefined }),
      ),
  };
}
