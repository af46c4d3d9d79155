import { isRecord } from './claims.js';
import type { SchemeOptions } from './options.js';

const MAX_BYTES = 1024 * 1024;
const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

export interface Metadata {
  issuer: string;
  jwksUri: URL;
  /** Present when the scheme asks for introspection. */
  introspectionEndpoint?: URL;
}

/** Every request that a scheme makes. Addresses come from its options and from discovery, never from a token. */
export interface Authority {
  /** Whether a token with this `iss` could be from here. */
  mayHaveIssued(iss: unknown): boolean;
  discover(): Promise<Metadata>;
  fetchJson(url: URL, init?: RequestInit): Promise<Record<string, unknown>>;
}

const trimSlash = (url: string): string => url.replace(/\/$/, '');

async function readText(response: Response): Promise<string> {
  if (response.status !== 200 || !response.body) {
    await response.body?.cancel();
    throw new Error(`it answered ${response.status}`);
  }
  const body: AsyncIterable<Uint8Array> = response.body;
  const decoder = new TextDecoder();
  let text = '';
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > MAX_BYTES) throw new Error('its answer is over 1 MiB');
    text += decoder.decode(chunk, { stream: true });
  }
  return text + decoder.decode();
}

function parseObject(text: string): Record<string, unknown> {
  try {
    const value: unknown = JSON.parse(text);
    if (isRecord(value)) return value;
  } catch {
    // The parser's message would quote the answer, which may echo a token.
  }
  throw new Error('its answer is not a JSON object');
}

function reasonOf(error: unknown): string {
  if (!isRecord(error)) return String(error);
  return isRecord(error.cause) && error.cause.message ? reasonOf(error.cause) : String(error.message);
}

function addressOf(value: unknown, name: string, mayBeHttp: (url: URL) => boolean): URL {
  const url = typeof value === 'string' && URL.canParse(value) ? new URL(value) : undefined;
  if (!url || !['https:', 'http:'].includes(url.protocol) || url.username || url.password) {
    throw new TypeError(`${name} must be an https URL without credentials.`);
  }
  if (url.protocol === 'http:' && !mayBeHttp(url)) {
    throw new TypeError(
      `${name} ${url.origin} is plain http. Use https, or set allowHttp on a network that you trust.`,
    );
  }
  return url;
}

export function createAuthority(authority: string, options: SchemeOptions): Authority {
  const { issuer, introspection, allowHttp = false, timeout = 5 } = options;
  const base = addressOf(authority, 'The authority', (url) => allowHttp || LOOPBACK.test(url.hostname));
  if (base.search || base.hash || base.pathname.includes('/.well-known/')) {
    throw new TypeError("The authority must be the issuer's URL, without /.well-known/, a query or a fragment.");
  }
  const discovery = new URL(`${trimSlash(base.href)}/.well-known/openid-configuration`);
  const mayBeHttp = (url: URL): boolean => allowHttp || (LOOPBACK.test(base.hostname) && LOOPBACK.test(url.hostname));
  const issuers: unknown[] = issuer === undefined ? [trimSlash(authority), `${trimSlash(authority)}/`] : [issuer];

  async function fetchJson(url: URL, init?: RequestInit): Promise<Record<string, unknown>> {
    try {
      const signal = AbortSignal.timeout(Math.ceil(timeout * 1000));
      return parseObject(await readText(await fetch(url, { ...init, redirect: 'manual', signal })));
    } catch (cause) {
      throw new Error(`Cannot use ${url.href}: ${reasonOf(cause)}.`, { cause });
    }
  }

  async function discover(): Promise<Metadata> {
    const found = await fetchJson(discovery);
    // OIDC Discovery §4.3
    if (typeof found.issuer !== 'string' || !issuers.includes(found.issuer)) {
      throw new Error(
        `${discovery.href} names the issuer ${JSON.stringify(found.issuer)}, not "${issuer ?? authority}". ` +
          'If the authority is an internal URL, set issuer to the public one.',
      );
    }
    const endpoint = (name: string): URL => addressOf(found[name], `Discovery's ${name}`, mayBeHttp);
    return {
      issuer: found.issuer,
      jwksUri: endpoint('jwks_uri'),
      introspectionEndpoint: introspection && endpoint('introspection_endpoint'),
    };
  }

  return { mayHaveIssued: (iss) => issuers.includes(iss), discover, fetchJson };
}
