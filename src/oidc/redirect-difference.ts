/** Each of these makes one kind of difference vanish. */
const DIFFERENCES: readonly (readonly [string, (uri: string) => string])[] = [
  ['a trailing slash', (uri) => uri.replace(/\/(?=\?|$)/, '')],
  ['its port', (uri) => uri.replace(/^([^/]*\/\/[^/?]*?):\d+(?=[/?]|$)/, '$1')],
  ['its scheme (http or https)', (uri) => uri.replace(/^https:/, 'http:')],
  ['letter case', (uri) => uri.toLowerCase()],
  ['its query', (uri) => uri.split('?', 1).join('')],
  ['its name for the loopback host', (uri) => uri.replace(/^(https?:\/\/)(127\.0\.0\.1|\[::1\])/, '$1localhost')],
];

/** Words a refusal that has been made already. It names the kind of a near miss, and never a declared address. */
export function describeRedirectMismatch(sent: string, declared: readonly string[]): string {
  const [kind] = DIFFERENCES.find(([, blur]) => declared.some((uri) => blur(uri) === blur(sent))) ?? [];
  return kind
    ? `redirect_uri differs from one of the redirectUris of the client in ${kind}. It must match exactly`
    : 'redirect_uri did not match any of the redirectUris of the client';
}
