// The address of a sign-in or consent page carries a sealed copy of its request, which outlives the stored one.
import type { Interaction as EngineInteraction } from 'oidc-provider';
import { urlBelow } from '../config/issuer-url.js';
import type { Client } from '../config/model.js';
import { seal, unseal } from '../keys/sealing.js';
import type { Ask } from '../tokens/access.js';
import { ASK_PARAM } from './authorization.js';
import { COPY_PARAM, type PastRequest } from './contract.js';
import type { EngineParts } from './parts.js';
import { ROUTES } from './routes.js';

/** Sealed, this still fits the 4 KiB in which nginx reads an answer's headers. */
const LONGEST_QUERY = 1500;
/** By then the app has forgotten its `state`, and would refuse the answer. */
const REPEATABLE_MS = 24 * 60 * 60 * 1000;

interface Copy {
  clientId: string;
  origin: string;
  madeAt: number;
  expiresAt: number;
  query?: string;
}

export interface RequestCopies {
  /** A device's request cannot be made anew from the browser, so its page gets no copy. */
  pageWithCopy(interaction: EngineInteraction): string;
  /** Names the app only, and is small enough for a cookie. */
  makeReceipt(interaction: EngineInteraction): string;
  open(interactionId: string, sealed: string): Promise<PastRequest | undefined>;
}

export const pageOf = ({ config }: Pick<EngineParts, 'config'>, id: string): string =>
  urlBelow(config.issuer, `/interaction/${id}`);

/** A pushed request is single use (RFC 9126 §4), and must not turn into an ordinary one. */
export function isPushed(interaction: EngineInteraction): boolean {
  return 'parJti' in interaction && interaction.parJti !== undefined;
}

function queryOf(interaction: EngineInteraction): string | undefined {
  if (isPushed(interaction)) return undefined;
  const { [ASK_PARAM]: ask, ...sent } = interaction.params;
  const { scopes, targets } = JSON.parse(String(ask)) as Ask; // Written by authorization.ts.
  const query = new URLSearchParams();
  for (const [name, value] of Object.entries({ ...sent, scope: scopes.join(' ') })) {
    if (typeof value === 'string' && value !== '') query.set(name, value);
  }
  for (const target of targets) query.append('resource', target);
  return query.toString().length <= LONGEST_QUERY ? query.toString() : undefined;
}

function siteOf(client: Client, origin: string): string | undefined {
  const isRegistered = client.redirectUris.some((uri) => new URL(uri).origin === origin);
  return isRegistered && client.type !== 'native' && /^https?:/.test(origin) ? `${origin}/` : undefined;
}

export function requestCopies({ config, keys, clock, directory }: EngineParts): RequestCopies {
  const key = keys.secret('request-copies');

  function sealed({ uid, params, exp }: EngineInteraction, query?: string): string {
    const { origin } = new URL(String(params.redirect_uri));
    const copy: Copy = { clientId: String(params.client_id), origin, madeAt: clock(), expiresAt: exp * 1000, query };
    return seal(key, uid, JSON.stringify(copy));
  }

  return {
    pageWithCopy(interaction) {
      const page = pageOf({ config }, interaction.uid);
      return interaction.deviceCode ? page : `${page}?${COPY_PARAM}=${sealed(interaction, queryOf(interaction))}`;
    },
    makeReceipt: (interaction) => sealed(interaction),

    async open(interactionId, text) {
      const opened = unseal(key, interactionId, text);
      if (!opened) return undefined;
      const { clientId, origin, madeAt, expiresAt, query } = JSON.parse(opened) as Copy; // Sealed above.
      const client = await directory.findClient(clientId);
      if (!client) return undefined;
      const isRepeatable = query !== undefined && clock() - madeAt < REPEATABLE_MS;
      return {
        clientName: client.name,
        site: siteOf(client, origin),
        repeatUrl: isRepeatable ? `${urlBelow(config.issuer, ROUTES.authorization)}?${query}` : undefined,
        expired: clock() >= expiresAt,
      };
    },
  };
}
