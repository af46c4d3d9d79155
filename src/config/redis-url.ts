export interface Endpoint {
  host: string;
  port: number;
}

export interface Credentials {
  username?: string;
  password?: string;
}

export interface RedisAddress {
  /** The server or, with `sentinel`, the first sentinel. */
  endpoint: Endpoint;
  credentials: Credentials;
  database: number;
  prefix: string;
  tls: boolean;
  caFile?: string;
  sentinel?: { master: string; others: Endpoint[]; credentials: Credentials };
}

const REDIS_PORT = 6379;
const SENTINEL_PORT = 26379;
const SENTINEL_OPTIONS = ['sentinel', 'sentinelUsername', 'sentinelPassword'];
const OPTIONS = ['prefix', 'ca', 'master', ...SENTINEL_OPTIONS];
const MALFORMED = 'is not a valid Redis URL. In a password, write % @ / ? # and & as %25 %40 %2F %3F %23 and %26.';

/**
 * The address, or the second half of a sentence on what is wrong. That never quotes the URL: a password with a
 * character that was not escaped can end up in any part of it.
 */
export function parseRedisUrl(text: string): RedisAddress | string {
  const wellFormed = /^rediss?:\/\/[^/?#\s]+([/?][^@#\s]*)?$/.test(text) && URL.canParse(text);
  if (!wellFormed || !isDecodable(text)) return MALFORMED;
  const url = new URL(text);
  const options = optionsOf(url);
  const tls = url.protocol === 'rediss:';
  const fault = optionsFault(options, tls);
  if (fault) return fault;
  if (!/^(\/\d{0,5})?$/.test(url.pathname)) return 'must have a database number as its path, such as /0, or no path.';

  const master = options.get('master');
  const others = options.getAll('sentinel').map(sentinelAt);
  if (others.includes(undefined)) return 'must give each sentinel option as one HOST:PORT.';
  return {
    endpoint: endpointOf(url, master ? SENTINEL_PORT : REDIS_PORT),
    credentials: credentialsOf(decodeURIComponent(url.username), decodeURIComponent(url.password)),
    database: Number(url.pathname.slice(1)),
    prefix: options.get('prefix') ?? 'issuant:',
    tls,
    caFile: options.get('ca') ?? undefined,
    sentinel: master
      ? {
          master,
          others: others.filter((other) => other !== undefined),
          credentials: credentialsOf(options.get('sentinelUsername'), options.get('sentinelPassword')),
        }
      : undefined,
  };
}

/** A plus sign stays one, as it does in the rest of the URL. */
function optionsOf(url: URL): URLSearchParams {
  return new URLSearchParams(url.search.replaceAll('+', '%2B'));
}

function optionsFault(options: URLSearchParams, tls: boolean): string | undefined {
  for (const [name, value] of options) {
    if (!OPTIONS.includes(name)) return `has an unknown option. A Redis URL takes ${OPTIONS.join(', ')}.`;
    if (value === '') return `has no value for the option ${name}.`;
    if (name !== 'sentinel' && options.getAll(name).length > 1) return `has the option ${name} twice.`;
    if (SENTINEL_OPTIONS.includes(name) && !options.has('master')) return `needs the option master beside ${name}.`;
    if (name === 'ca' && !tls) return 'must start with rediss:// to use the option ca.';
    if (name === 'prefix' && !/^[\w.:-]{1,64}$/.test(value)) {
      return 'must have a prefix of up to 64 letters, digits and the signs _ . : -';
    }
  }
  return undefined;
}

function isDecodable(text: string): boolean {
  try {
    decodeURIComponent(text);
    return true;
  } catch {
    return false;
  }
}

function sentinelAt(text: string): Endpoint | undefined {
  const url = `redis://${text}`;
  return /^[\w.:[\]-]+$/.test(text) && URL.canParse(url) ? endpointOf(new URL(url), SENTINEL_PORT) : undefined;
}

function endpointOf({ hostname, port }: URL, defaultPort: number): Endpoint {
  return { host: hostname.replace(/^\[|\]$/g, ''), port: port ? Number(port) : defaultPort };
}

function credentialsOf(username: string | null, password: string | null): Credentials {
  return { ...(username && { username }), ...(password && { password }) };
}
