import { isIP } from 'node:net';

// Each `…Fault` function gives what is wrong with a value, to follow its name in a sentence, or undefined.

export function isLoopback(url: URL): boolean {
  const { hostname } = url;
  if (isIP(hostname) === 4) return hostname.startsWith('127.');
  return hostname === '[::1]' || hostname === 'localhost' || hostname.endsWith('.localhost');
}

/** Stricter than the URL parser, which mends spaces and slashes: these values are compared byte for byte. */
function parseExactly(value: string): URL | undefined {
  if (/[\s\\\p{C}]/u.test(value) || !URL.canParse(value)) return undefined;
  const url = new URL(value);
  return !isWeb(url) || /^https?:\/\/[^/]/.test(value) ? url : undefined;
}

export function isWeb(url: URL): boolean {
  return url.protocol === 'https:' || url.protocol === 'http:';
}

export function plainHttpFault(url: URL, development: boolean): string | undefined {
  if (url.protocol !== 'http:' || development || isLoopback(url)) return undefined;
  return 'uses http on a host that is not loopback. Use https, or set development: true.';
}

export function baseUrlFault(value: string): string | undefined {
  const url = parseExactly(value);
  if (!url || !isWeb(url)) return 'must be an http or https URL, such as https://id.example.com.';
  // OIDC Discovery §3.
  if (/[?#]/.test(value)) return 'cannot have a query or a fragment.';
  if (/^https?:\/\/[^/]*@/.test(value)) return 'cannot hold a username or a password.';
  if (!/^https?:\/\/[^/]+(\/(?!\.\.?(\/|$))[\w.~-]+)*\/?$/.test(value)) {
    return 'can have only letters, digits and - . _ ~ between the slashes of its path.';
  }
  return undefined;
}

export function issuerFault(value: string, development: boolean): string | undefined {
  return baseUrlFault(value) ?? plainHttpFault(new URL(value), development);
}

/** `native` is undefined while the client's type is not known. */
export function redirectUriFault(value: string, native: boolean | undefined, development: boolean): string | undefined {
  // RFC 9700 §2.1.
  if (value.includes('*')) return 'cannot have a wildcard. List each URI in full.';
  const url = parseExactly(value);
  if (!url) return 'must be an absolute URI with no spaces, such as https://app.example.com/callback.';
  // RFC 6749 §3.1.2.
  if (value.includes('#')) return 'cannot have a fragment.';
  if (url.username || url.password) return 'cannot hold a username or a password.';
  if (isWeb(url)) return native ? nativeWebFault(url) : plainHttpFault(url, development);
  if (/^(javascript|vbscript|data|blob|file|about|filesystem|view-source|ftp|wss?):$/.test(url.protocol)) {
    return `cannot use the ${url.protocol} scheme.`;
  }
  if (native !== false) return undefined;
  return 'must start with https:// or http://. Only a native client can have a custom scheme.';
}

/** RFC 8252 §7.2 and §7.3, which the engine holds native clients to in development too. */
function nativeWebFault(url: URL): string | undefined {
  const isLocal = ['localhost', '127.0.0.1', '[::1]'].includes(url.hostname);
  if (isLocal === (url.protocol === 'http:')) return undefined;
  return 'of a native client must use http on 127.0.0.1, [::1] or localhost, and https on any other host.';
}

/** An address that the issuer calls. Plain http is left to the operator, since it is common inside a cluster. */
export function callbackFault(value: string): string | undefined {
  const url = parseExactly(value);
  if (!url || !isWeb(url) || /[#*]/.test(value)) return 'must be an http or https URL with no fragment or wildcard.';
  return url.username || url.password ? 'cannot hold a username or a password.' : undefined;
}

export function originFault(value: string, development: boolean): string | undefined {
  const url = value.includes('*') ? undefined : parseExactly(value);
  if (!url || !isWeb(url) || url.href !== `${url.origin}/`) {
    return 'must be an origin, such as https://app.example.com, with no path or wildcard.';
  }
  return plainHttpFault(url, development);
}

export function hostFault(value: string): string | undefined {
  return isIP(value) || /^\w[\w.-]*$/.test(value) ? undefined : 'must be an IP address or a host name, with no port.';
}

export function proxyFault(value: string): string | undefined {
  const [, address = '', bits = '0'] = /^([^/%]+)(?:\/(\d{1,3}))?$/.exec(value) ?? [];
  const family = isIP(address);
  if (family && Number(bits) <= (family === 4 ? 32 : 128)) return undefined;
  return 'must be an IP address or a CIDR range, such as 10.0.0.0/8.';
}
