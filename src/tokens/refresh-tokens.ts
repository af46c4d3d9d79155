// A refresh token is `grant id . generation . MAC`. The store holds one record for a whole family and no token, a
// rotation is one compare-and-swap, every repeat derives the same successor, and a token of any age is known as a replay.
import { createHmac, createSecretKey, randomBytes } from 'node:crypto';
import { isConfidential } from '../config/clients.js';
import type { Client } from '../config/model.js';
import { sameSecret } from '../directory/digest.js';
import type { Grant, Grants, RefreshFamily } from '../directory/grants.js';
import type { KeySet } from '../keys/key-set.js';
import type { Clock } from '../store/clock.js';
import type { Entry } from '../store/store.js';

const TOKEN_SHAPE = /^([\w-]{22})\.(0|[1-9]\d{0,14})\.[\w-]{43}$/;

/** How long a used token still fetches its successor when no answer is known to have left, in seconds. */
const LOST_ANSWER_GRACE = 15 * 60;

/** `repeated` is the token just used, within the grace window. Any other used token is `replayed`. */
type Standing = 'current' | 'repeated' | 'replayed';

export interface PresentedToken {
  grant: Grant;
  /** The record that `grant` was read from. */
  entry: Entry<Grant>;
  family: RefreshFamily;
  generation: number;
  standing: Standing;
  /** The thumbprint of the key that must come with it. */
  jkt?: string;
}

export interface Successor {
  value: string;
  /**
   * Call it when the answer has left: it shortens the grace window to `refreshGrace`. Until then the window is long, so
   * that a crash or a store timeout after the rotation signs nobody out.
   */
  delivered(): Promise<void>;
}

export interface NewFamily {
  refresh: RefreshFamily;
  /** The first one. It works once the grant is stored with `refresh`. */
  token: string;
  /** The grant must outlive the last access token that the family can fetch. */
  keepUntil: number;
}

export interface RefreshTokens {
  /** For a grant that is not stored yet, so that one commit holds both. */
  newFamily(grantId: string, client: Client, jkt?: string): NewFamily;
  /** The first token of a sign-in. If the grant has been revoked meanwhile, the token is dead from the start. */
  start(grantId: string, client: Client, jkt?: string): Promise<string>;
  /** Undefined if the token is not ours, or its family has expired or been revoked. */
  find(token: string): Promise<PresentedToken | undefined>;
  /** Undefined if the token turns out to be replayed or revoked. */
  rotate(presented: PresentedToken, client: Client, jkt?: string): Promise<Successor | undefined>;
}

/** RFC 9449 §5: a confidential client's tokens are tied to its credentials instead, so that it can change keys. */
function bindingFor({ type }: Client, jkt: string | undefined, from: number): RefreshFamily['binding'] {
  return jkt === undefined || isConfidential(type) ? undefined : { jkt, from };
}

export function createRefreshTokens({
  grants,
  keys,
  clock,
}: {
  grants: Grants;
  keys: KeySet;
  clock: Clock;
}): RefreshTokens {
  const macKey = createSecretKey(keys.secret('refresh-tokens'));

  function tokenOf(grantId: string, salt: string, generation: number): string {
    const name = `${grantId}.${generation}`;
    return `${name}.${createHmac('sha256', macKey).update(`${name}.${salt}`).digest('base64url')}`;
  }

  function standingOf(family: RefreshFamily, generation: number): Standing {
    if (generation === family.generation) return 'current';
    const inGrace = generation === family.generation - 1 && clock() < family.graceEndsAt;
    return inGrace ? 'repeated' : 'replayed';
  }

  async function shortenGrace(grantId: string, generation: number, graceEndsAt: number): Promise<void> {
    await grants.update(grantId, ({ refresh, ...grant }) =>
      refresh?.generation === generation && graceEndsAt < refresh.graceEndsAt
        ? { value: { ...grant, refresh: { ...refresh, graceEndsAt } } }
        : undefined,
    );
  }

  function newFamily(grantId: string, client: Client, jkt?: string): NewFamily {
    const { lifetimes } = client;
    const salt = randomBytes(16).toString('base64url');
    const refresh = {
      salt,
      binding: bindingFor(client, jkt, 0),
      generation: 0,
      graceEndsAt: 0,
      expiresAt: clock() + lifetimes.refreshToken * 1000,
    };
    return { refresh, token: tokenOf(grantId, salt, 0), keepUntil: refresh.expiresAt + lifetimes.accessToken * 1000 };
  }

  return {
    newFamily,

    async start(grantId, client, jkt) {
      const { refresh, token, keepUntil } = newFamily(grantId, client, jkt);
      await grants.update(grantId, (grant) => ({ value: { ...grant, refresh }, expiresAt: keepUntil }));
      return token;
    },

    async find(token) {
      const [, grantId, digits] = TOKEN_SHAPE.exec(token) ?? [];
      const entry = grantId === undefined ? undefined : await grants.get(grantId);
      const grant = entry?.value;
      const family = grant?.refresh;
      if (!entry || !grant || !family || family.expiresAt <= clock()) return undefined;
      const generation = Number(digits);
      if (!sameSecret(tokenOf(grant.id, family.salt, generation), token)) return undefined;
      // A token from before the binding needs no key, so its replay still ends a family that a thief has bound.
      const jkt = family.binding && generation >= family.binding.from ? family.binding.jkt : undefined;
      return { grant, entry, family, generation, jkt, standing: standingOf(family, generation) };
    },

    async rotate({ grant: { id }, entry, family: { salt }, generation }, client, jkt) {
      const { refreshGrace } = client.lifetimes;
      const next = generation + 1;
      let standing: Standing | undefined;
      const stored = await grants.update(
        id,
        ({ refresh, ...grant }) => {
          standing = refresh && standingOf(refresh, generation);
          if (refresh?.binding && refresh.binding.jkt !== jkt) standing = 'replayed';
          if (!refresh || standing !== 'current') return undefined;
          const graceEndsAt = refreshGrace === 0 ? 0 : clock() + Math.max(refreshGrace, LOST_ANSWER_GRACE) * 1000;
          const binding = refresh.binding ?? bindingFor(client, jkt, next);
          return { value: { ...grant, refresh: { ...refresh, binding, generation: next, graceEndsAt } } };
        },
        entry,
      );
      if (!stored || (standing !== 'current' && standing !== 'repeated')) return undefined;
      return {
        value: tokenOf(id, salt, next),
        delivered: () => shortenGrace(id, next, clock() + refreshGrace * 1000),
      };
    },
  };
}
