function parseCookie(header, url) {
  const [[name, value], ...rest] = header.split(';').map((part) => {
    const [key, ...text] = part.trim().split('=');
    return [key, text.join('=')];
  });
  const attributes = new Map(rest.map(([key, text]) => [key.toLowerCase(), text]));
  return {
    name,
    value,
    path: attributes.get('path') ?? (url.pathname.replace(/\/[^/]*$/, '') || '/'),
    secure: attributes.has('secure'),
    httpOnly: attributes.has('httponly'),
    sameSite: attributes.get('samesite')?.toLowerCase(),
    expiresAt: attributes.has('max-age')
      ? Date.now() + Number(attributes.get('max-age')) * 1000
      : Date.parse(attributes.get('expires') ?? '9999'),
  };
}

// RFC 6265 §5.1.4
function pathMatches(path, requestPath) {
  return requestPath === path || requestPath.startsWith(path.endsWith('/') ? path : `${path}/`);
}

/** The cookies of one host. */
export function createCookieJar() {
  const cookies = new Map();
  const received = [];
  return {
    /** Every cookie that was ever set, also those since replaced or removed. */
    received,
    keep(response, url) {
      for (const header of response.headers.getSetCookie()) {
        const cookie = parseCookie(header, url);
        received.push(cookie);
        cookies.set(`${cookie.name};${cookie.path}`, cookie);
      }
    },
    headerFor(url) {
      return [...cookies.values()]
        .filter(({ path, expiresAt }) => expiresAt > Date.now() && pathMatches(path, url.pathname))
        .filter(({ secure }) => !secure || url.protocol === 'https:')
        .map(({ name, value }) => `${name}=${value}`)
        .join('; ');
    },
  };
}
