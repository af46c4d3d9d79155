import type { KoaContextWithOIDC } from 'oidc-provider';
import { ClientRequest } from './client-request.js';
import { errors } from './engine-internals.js';
import { exchangeOf } from './exchange.js';
import type { EngineParts } from './parts.js';
import { describeRedirectMismatch } from './redirect-difference.js';

const VAGUE_GRANT = new errors.InvalidGrant('').error_description;
const VAGUE_REDIRECT = new errors.InvalidRedirectUri().error_description;

const UNKNOWN_CODE = 'the code is unknown, has expired, or was issued to another client';
const UNKNOWN_TOKEN = 'the refresh token is unknown, has expired, was revoked, or was issued to another client';
const ENDED = 'the sign-in has ended. Sign in again';

/** By the engine's private detail. What belongs to another client looks like what does not exist. */
const GRANT_CAUSES = new Map([
  ['authorization code not found', UNKNOWN_CODE],
  ['authorization code is expired', UNKNOWN_CODE],
  ['authorization code already consumed', 'the code was used before, so its tokens are revoked. Sign in again'],
  ['authorization code redirect_uri mismatch', 'redirect_uri is not exactly the one of the authorization request'],
  ['code_verifier must be provided', 'code_verifier is missing, and the authorization request had a code_challenge'],
  ['code_verifier does not match code_challenge', 'code_verifier does not match the code_challenge'],
  ['refresh token not found', UNKNOWN_TOKEN],
  ['refresh token is expired', UNKNOWN_TOKEN],
  ['refresh token already used', 'the refresh token was used before, so its sign-in has ended. Sign in again'],
  ['grant not found', ENDED],
  ['grant is expired', ENDED],
]);

interface ErrorBody {
  error: string;
  error_description?: string;
}

const isErrorBody = (body: unknown): body is ErrorBody => typeof body === 'object' && body !== null && 'error' in body;

function grantCause(ctx: KoaContextWithOIDC, detail = ''): string | undefined {
  if (detail !== 'client mismatch') return GRANT_CAUSES.get(detail);
  return ctx.oidc.params?.grant_type === 'refresh_token' ? UNKNOWN_TOKEN : UNKNOWN_CODE;
}

function redirectCause({ oidc }: KoaContextWithOIDC): string {
  const sent = oidc.params?.redirect_uri;
  return describeRedirectMismatch(typeof sent === 'string' ? sent : '', oidc.client?.redirectUris ?? []);
}

/** Puts the cause into those of the engine's refusals that hide it. */
export function explainRefusal(ctx: KoaContextWithOIDC, { config, pages }: EngineParts): void {
  const { refusal, requestId } = exchangeOf(ctx).visit;
  const { body, status, req } = ctx;
  if (!isErrorBody(body)) {
    if (refusal?.error !== 'invalid_redirect_uri' || status !== 400) return;
    ctx.body = pages.error({ status, error: refusal.error, description: redirectCause(ctx), requestId });
  } else if (body.error_description === VAGUE_GRANT) {
    body.error_description = grantCause(ctx, refusal?.detail) ?? VAGUE_GRANT;
  } else if (body.error_description === VAGUE_REDIRECT) {
    body.error_description = redirectCause(ctx);
  } else if (status === 401 && req instanceof ClientRequest && req.usedBasic) {
    // RFC 6749 §5.2. The engine never saw the header.
    const reason = `error="${body.error}", error_description="${body.error_description ?? ''}"`;
    ctx.set('WWW-Authenticate', `Basic realm="${config.issuer}", ${reason}`);
  }
}
