import type { Middleware } from 'koa';
import { internalAuthority, urlBelow } from '../config/issuer-url.js';
import type { Config } from '../config/model.js';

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
