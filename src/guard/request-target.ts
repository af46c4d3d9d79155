import type { ProofRequest } from './proof.js';

/** Where a request was sent, and its DPoP header. */
export interface Target {
  proof: string | null | undefined;
  method: string | undefined;
  /** The scheme and host that the request itself shows. */
  origin: string;
  /** As sent, with or without the query. */
  path: string;
}

export interface NodeRequest {
  method?: string;
  headers: { host?: string; ':authority'?: string | string[]; dpop?: string | string[] };
  socket?: object;
}

const ORIGIN = /^https?:\/\/([\w.-]+|\[[\da-f:.]+\])(:\d+)?$/i;
/** A URL parser resolves these and a router may not, so a proof for one path would open another. */
const AMBIGUOUS = /[\\#\s]|\/(\.|%2e){1,2}(\/|$)/i;

/** Reads no forwarded header, whatever the framework is told to trust. */
export function targetOf({ method, headers, socket = {} }: NodeRequest, path = ''): Target {
  const scheme = 'encrypted' in socket && socket.encrypted === true ? 'https' : 'http';
  const origin = `${scheme}://${String(headers[':authority'] ?? headers.host ?? '')}`;
  return { proof: headers.dpop?.toString(), method, origin, path };
}

export function fetchTargetOf({ url, method, headers }: Request): Target {
  const { origin, pathname } = new URL(url);
  return { proof: headers.get('dpop'), method, origin, path: pathname };
}

/** `bases`, if given, take the place of the request's own origin. */
export function proofRequestOf({ proof, method, origin, path }: Target, bases?: readonly string[]): ProofRequest {
  const [bare = ''] = path.split('?', 1);
  const starts = bases ?? (ORIGIN.test(origin) ? [origin] : []);
  const isPlain = bare.startsWith('/') && !AMBIGUOUS.test(bare);
  return { proof, method, urls: isPlain ? starts.map((start) => `${start.replace(/\/$/, '')}${bare}`) : [] };
}
