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
  byToken(token: string): Promise<Entry<StoredLink> | undefined>;
  /** The writes that end all links of a user. With `used`, they hold only if that link is still there. */
  removal(userId: string, used?: Entry<StoredLink>): Change[];
}

/** Changes with the password, on disabling, and with the address. */
export const linkStateOf = ({ stamp, email = '' }: StoredUser): string => digest(`${stamp} ${foldLoginName(email)}`);

const idOf = (kind: LinkKind, userId: string): string => `${kind}:${userId}`;

export function linkRecords(store: Store): LinkRecords {
  const links = collection<StoredLink>(store, 'password-link');
  return {
    async issue(kind, user, expiresAt) {
      const token = randomBytes(TOKEN_BYTES).toString('base64url');
      const link = { kind, userId: user.id, state: linkStateOf(user) };
      await links.put(idOf(kind, user.id), link, { expiresAt, lookups: [`token:${digest(token)}`] });
      return token;
    },

    async byToken(token) {
      return TOKEN.test(token) ? (await links.list(`token:${digest(token)}`, { limit: 1 }))[0] : undefined;
    },

    removal: (userId, used) =>
      KINDS.map((kind) =>
        links.change(idOf(kind, userId), undefined, { expect: used?.value.kind === kind ? used.version : undefined }),
      ),
  };
}
