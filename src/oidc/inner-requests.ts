import { IncomingMessage, ServerResponse } from 'node:http';
import { Socket } from 'node:net';
import type { KoaContextWithOIDC } from 'oidc-provider';
import { beginExchange, exchangeOf } from './exchange.js';

/** Has the engine answer one more request with this browser's cookies, without a round trip. A form makes it a POST. */
export async function askEngine(ctx: KoaContextWithOIDC, url: string, form?: URLSearchParams): Promise<ServerResponse> {
  const body = form?.toString() ?? '';
  const req = Object.assign(new IncomingMessage(new Socket()), { method: form ? 'POST' : 'GET', url, complete: true });
  req.headers = {
    cookie: ctx.get('Cookie'),
    'content-type': 'application/x-www-form-urlencoded',
    'content-length': String(body.length),
  };
  req.push(body);
  req.push(null);

  const res = new ServerResponse(req);
  beginExchange(req, exchangeOf(ctx).visit);
  await ctx.oidc.provider.callback()(req, res);
  const { failure } = exchangeOf({ req });
  if (failure !== undefined) throw failure instanceof Error ? failure : new Error('The engine failed.');
  return res;
}
