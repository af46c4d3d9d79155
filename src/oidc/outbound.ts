// The engine's own guard hangs on internals of Node's fetch, and lets everything through where it cannot find them.
// This one chooses the addresses that a socket may connect to, so a refused host never sees a packet.
import { lookup } from 'node:dns';
import { request as httpRequest, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { BlockList, isIP, isIPv4, type LookupFunction } from 'node:net';
import { isLoopback } from '../config/addresses.js';
import type { Config } from '../config/model.js';

const TIME_LIMIT_MS = 2500;
const SIZE_LIMIT = 256 * 1024;
const STATUSES_WITHOUT_BODY = [204, 205, 304];

type OutboundRules = Pick<Config, 'issuer' | 'development' | 'allowedPrivateHosts'>;
type AddressTest = (address: string) => boolean;

const familyOf = (address: string): 'ipv4' | 'ipv6' => (isIPv4(address) ? 'ipv4' : 'ipv6');

/** An IPv4 range also holds its IPv4-mapped IPv6 addresses. */
function within(ranges: string[]): AddressTest {
  const list = new BlockList();
  for (const [network = '', bits] of ranges.map((range) => range.split('/'))) {
    list.addSubnet(network, Number(bits), familyOf(network));
  }
  return (address) => list.check(address, familyOf(address));
}

const isLoopbackAddress = within(['127.0.0.0/8', '::1/128']);
const isUnicast = within(['0.0.0.0/0', '2000::/3']);
// RFC 6890 §2.2, and multicast. The special IPv6 ranges that are not listed lie outside 2000::/3.
const isSpecial = within([
  ...['0.0.0.0/8', '10.0.0.0/8', '100.64.0.0/10', '127.0.0.0/8', '169.254.0.0/16', '172.16.0.0/12', '192.0.0.0/24'],
  ...['192.0.2.0/24', '192.88.99.0/24', '192.168.0.0/16', '198.18.0.0/15', '198.51.100.0/24', '203.0.113.0/24'],
  ...['224.0.0.0/3', '2001::/23', '2001:db8::/32', '2002::/16', '3fff::/20'],
]);

export function isPublicAddress(address: string): boolean {
  return isUnicast(address) && !isSpecial(address);
}

const hostOf = (url: URL): string => url.hostname.replace(/^\[|\]$|\.$/g, '');

function names(entry: string, host: string): boolean {
  const url = URL.parse(`http://${isIP(entry) === 6 ? `[${entry}]` : entry}`);
  return url !== null && hostOf(url) === host;
}

function admissionFor(host: string, { issuer, development, allowedPrivateHosts }: OutboundRules): AddressTest {
  if (development || allowedPrivateHosts.some((entry) => names(entry, host))) return () => true;
  const issuerIsLocal = isLoopback(new URL(issuer));
  return (address) => isPublicAddress(address) || (issuerIsLocal && isLoopbackAddress(address));
}

function privateHost(host: string): Error {
  return new Error(`${host} is on a private network. To let the issuer call it, add ${host} to allowedPrivateHosts.`);
}

/** The socket connects to what this returns, so a name cannot change its address after the check. */
function lookupAmong(admits: AddressTest): LookupFunction {
  return (host, options, done) => {
    lookup(host, { ...options, all: true }, (error, found) => {
      const admitted = error ? [] : found.filter(({ address }) => admits(address));
      const [first] = admitted;
      if (!first) done(error ?? privateHost(host), []);
      else if (options.all) done(null, admitted);
      else done(null, first.address, first.family);
    });
  };
}

async function send(request: Request, rules: OutboundRules, signal: AbortSignal): Promise<IncomingMessage> {
  const url = new URL(request.url);
  const host = hostOf(url);
  const admits = admissionFor(host, rules);
  // Node makes no lookup for an IP address.
  if (isIP(host) && !admits(host)) throw privateHost(host);
  const body = Buffer.from(await request.arrayBuffer());
  // Some firewalls refuse the engine's empty user agent.
  const headers = { ...Object.fromEntries(request.headers), 'user-agent': 'Issuant', 'accept-encoding': 'identity' };
  // No agent: a pooled connection, or a proxy from the environment, would pass by the lookup.
  const options = { method: request.method, headers, signal, agent: false, lookup: lookupAmong(admits) };
  return new Promise((resolve, reject) => {
    (url.protocol === 'https:' ? httpsRequest : httpRequest)(url, options, resolve).on('error', reject).end(body);
  });
}

async function readBody(answer: AsyncIterable<Buffer>): Promise<Buffer<ArrayBuffer>> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of answer) {
    size += chunk.length;
    if (size > SIZE_LIMIT) throw new Error(`The answer is larger than ${String(SIZE_LIMIT / 1024)} KiB.`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

async function read(answer: IncomingMessage): Promise<Response> {
  const body = await readBody(answer);
  const { statusCode: status = 0, headersDistinct } = answer;
  const headers = new Headers();
  for (const [name, values = []] of Object.entries(headersDistinct)) headers.set(name, values.join(', '));
  return new Response(STATUSES_WITHOUT_BODY.includes(status) ? null : body, { status, headers });
}

/** The `fetch` for URLs that a client has registered. It follows no redirect, and sets its own time and size limits. */
export function outboundFetch(
  rules: OutboundRules,
): (input: string | URL | Request, init?: RequestInit) => Promise<Response> {
  return async (input, init) => {
    const request = new Request(input, init);
    const signal = AbortSignal.timeout(TIME_LIMIT_MS);
    try {
      return await read(await send(request, rules, signal));
    } catch (cause) {
      if (!signal.aborted) throw cause;
      throw new Error(`${new URL(request.url).host} did not answer within ${String(TIME_LIMIT_MS)} ms.`, { cause });
    }
  };
}
