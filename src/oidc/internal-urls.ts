import { decodeJwt } from 'jose';
import type { Middleware } from 'koa';
import type { Provider } from 'oidc-provider';
import { internalAuthority, urlBelow } from '../config/issuer-url.js';
import type { Config } from '../config/model.js';
import { overrideUrls } from './engine-internals.js';
import { ROUTES } from './routes.js';

const BACK_CHANNEL = [
  'jwks_uri',
  'token_endpoint',
  'userinfo_endpoint',
  'introspection_endpoint',
  'revocation_endpoint',
  'pushed_authorization_request_endpoint',
  'device_authorization_endpoint',
];

/** The Host header only picks among the configured addresses. It never becomes part of one. */
export function advertiseInternalUrls({ issuer, internalUrls }: Config): Middleware {
  const publicBase = urlBelow(issuer, '');
  const baseByHost = new Map<string, string>();
  for (const address of internalUrls) {
    const { host, hostname, port, protocol } = new URL(address);
    const base = internalAuthority(issuer, address);
    baseByHost.set(host, base);
    if (port === '') baseByHost.set(`${hostname}:${protocol === 'https:' ? 443 : 80}`, base);
  }

  return async (ctx, next) => {
    await next();
    const base = baseByHost.get(ctx.get('Host').toLowerCase());
    const body: unknown = ctx.body;
    if (!base || !ctx.path.startsWith('/.well-known/') || typeof body !== 'object' || body === null) return;
    const moved = Object.entries(body)
      .filter(([name, url]) => BACK_CHANNEL.includes(name) && typeof url === 'string')
      .map(([name, url]) => [name, `${base}${String(url).slice(publicBase.length)}`]);
    Object.assign(body, Object.fromEntries(moved));
  };
}

const TAKE_PROOFS = ['token', 'userinfo', 'pushed_authorization_request'] as const;

function claimedUrl(proof: string): string | undefined {
  try {
    const { origin, pathname } = new URL(String(decodeJwt(proof).htu));
    return `${origin}${pathname}`;
  } catch {
    return undefined;
  }
}

/**
 * The engine compares a DPoP proof's `htu` with the one URL that it has for the endpoint. Where a proof names the same
 * endpoint at an internal URL, that is the URL it gets. As with Host, the claim only picks among configured addresses.
 */
export function acceptInternalProofs(provider: Provider, { issuer, internalUrls }: Config): void {
  if (internalUrls.length === 0) return;
  const bases = internalUrls.map((address) => internalAuthority(issuer, address));
  overrideUrls(provider, (ctx, name) => {
    const route = TAKE_PROOFS.find((one) => one === name && one === ctx.oidc.route);
    const proof = route && ctx.get('DPoP');
    const claimed = proof && claimedUrl(proof);
    const isOurs = claimed && bases.some((base) => new URL(`${base}${ROUTES[route]}`).href === claimed);
    return isOurs ? claimed : undefined;
  });
}
