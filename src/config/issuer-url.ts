/** The public address of a path, such as `/oauth/token`, below the issuer. */
export function urlBelow(issuer: string, path: string): string {
  return `${issuer.replace(/\/$/, '')}${path}`;
}

/** The issuer's path with no trailing slash: empty for an issuer at the root. */
export function basePathOf(issuer: string): string {
  return new URL(issuer).pathname.replace(/\/$/, '');
}

/** An entry of `internalUrls`, with no trailing slash. One with no path of its own has the issuer's. */
export function internalAuthority(issuer: string, url: string): string {
  return `${new URL(url).origin}${basePathOf(url) || basePathOf(issuer)}`;
}
