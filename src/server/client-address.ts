import type { IncomingMessage } from 'node:http';
import { BlockList, isIP, SocketAddress, type Socket } from 'node:net';
import type { Middleware } from 'koa';
import type { Config } from '../config/model.js';
import type { Visit } from '../oidc/contract.js';

const familyOf = (address: string): 'ipv4' | 'ipv6' => (address.includes(':') ? 'ipv6' : 'ipv4');

/** One spelling for each address, without the port, brackets or zone that some proxies add. Undefined for junk. */
function parseAddress(text: string): string | undefined {
  const [, bracketed, dotted] = /^(?:\[(.+)\]|([\d.]+))(?::\d{1,5})?$/.exec(text) ?? [];
  const [address = ''] = (bracketed ?? dotted ?? text).split('%', 1);
  const family = isIP(address);
  if (family !== 6) return family === 4 ? address : undefined;
  return new SocketAddress({ address, family: 'ipv6' }).address.replace(/^::ffff:(?=\d+\.)/, '');
}

function proxyList(ranges: string[]): BlockList {
  const list = new BlockList();
  for (const range of ranges) {
    const [address = '', bits] = range.split('/');
    if (bits === undefined) list.addAddress(address, familyOf(address));
    else list.addSubnet(address, Number(bits), familyOf(address));
  }
  return list;
}

/** The caller's address is the nearest hop that is not one of our proxies. */
export function addressReader({ trustedProxies }: Pick<Config, 'trustedProxies'>): (req: IncomingMessage) => string {
  const proxies = proxyList(trustedProxies);
  const peers = new WeakMap<Socket, string>();

  function peerOf(socket: Socket): string {
    const address = peers.get(socket) ?? parseAddress(socket.remoteAddress ?? '');
    if (address) peers.set(socket, address);
    return address ?? '';
  }

  return ({ socket, headers }) => {
    let address = peerOf(socket);
    // Each proxy appends its peer, so all that stands left of the first stranger is that stranger's own writing.
    const hops = trustedProxies.length > 0 ? String(headers['x-forwarded-for'] ?? '').split(',') : [];
    for (const hop of hops.reverse()) {
      const peer = parseAddress(hop.trim());
      if (!peer || !address || !proxies.check(address, familyOf(address))) break;
      address = peer;
    }
    return address;
  };
}

export function clientAddress(config: Pick<Config, 'trustedProxies'>): Middleware<Visit> {
  const addressOf = addressReader(config);
  return (ctx, next) => {
    ctx.state.address = addressOf(ctx.req);
    return next();
  };
}
