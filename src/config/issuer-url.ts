/** The public address of a path, such as `/oauth/token`, below the issuer. */
export function urlBelow(issuer: string, path: string): string {
  return `${issuer.replace(/\/$/, '')}${path}`;
}

/** The issuer's path with no trailing slash: empty for an issuer at the root. */
export function basePathOf(issuer: string): string {
  return new URL(issuer).pathname.replace(/\/$/, '');
}
