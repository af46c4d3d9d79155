import type { KoaContextWithOIDC } from 'oidc-provider';
import type { Ask } from '../tokens/access.js';
import { Refusal } from '../tokens/refusal.js';
import { errors } from './engine-internals.js';

const texts = (value: unknown): string[] =>
  [value].flat().filter((item): item is string => typeof item === 'string' && item !== '');

/** Read from the request as sent: the engine drops `offline_access`, and knows neither `audience` nor our APIs. */
export function askOf(ctx: KoaContextWithOIDC): Ask {
  const sent = (ctx.method === 'POST' ? ctx.oidc.body : ctx.query) ?? {};
  return {
    scopes: [...new Set(texts(texts(sent.scope).flatMap((scope) => scope.split(' '))))],
    targets: [...new Set([...texts(sent.resource), ...texts(sent.audience)])],
  };
}

/** Runs a decision of tokens/, and turns its refusal into one that the engine sends on. */
export function decided<T>(decide: () => T): T {
  try {
    return decide();
  } catch (error) {
    if (error instanceof Refusal) throw new errors.CustomOIDCProviderError(error.code, error.message);
    throw error;
  }
}
