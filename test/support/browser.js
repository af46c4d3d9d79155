import { createCookieJar } from './cookie-jar.js';
import { formsOf, linkOf } from './html-form.js';

const MAX_REDIRECTS = 10;

/**
 * A browser without scripts, for a test issuer. Each method resolves to the page where it came to rest:
 * `{ url, status, headers, html, forms, leftTo }`. `leftTo` is the URL of a redirect that leaves the issuer, which
 * is not followed.
 */
export function createBrowser(issuer) {
  const jar = createCookieJar();
  const { origin } = new URL(issuer.url);

  async function load(url, init = {}, redirects = 0) {
    if (redirects > MAX_REDIRECTS) throw new Error(`Too many redirects, the last to ${url.href}`);
    const headers = { accept: 'text/html', cookie: jar.headerFor(url), ...init.headers };
    const response = await issuer.fetch(url, { ...init, headers });
    jar.keep(response, url);
    const html = await response.text();
    const location = response.headers.get('location');
    const next = location === null ? undefined : new URL(location, url);
    if (next?.origin === origin) return load(next, {}, redirects + 1);
    return { url, status: response.status, headers: response.headers, html, forms: formsOf(html), leftTo: next };
  }

  /** Opens a URL, or a path below the issuer. */
  function open(target, init) {
    return load(new URL(String(target).startsWith('/') ? `${issuer.url.replace(/\/$/, '')}${target}` : target), init);
  }

  /** Posts a form with its hidden fields and `fields`; a field set to undefined is left out. */
  function submit(page, fields = {}, { form = page.forms[0], action = form?.action, headers } = {}) {
    if (!form) throw new Error(`No form at ${page.url.href} (${page.status}): ${page.leftTo ?? page.html}`);
    const entries = Object.entries({ ...form.hidden, ...fields }).filter(([, value]) => value !== undefined);
    const init = { method: 'POST', body: new URLSearchParams(entries), headers: { origin, ...headers } };
    return load(new URL(action, page.url), init);
  }

  /** Presses the button that has this label. */
  function press(page, wanted) {
    for (const form of page.forms) {
      const button = form.buttons.find(({ label }) => label === wanted);
      if (!button) continue;
      return submit(page, button.name ? { [button.name]: button.value } : {}, { form, action: button.formaction });
    }
    throw new Error(`No button "${wanted}" at ${page.url.href} (${page.status}): ${page.leftTo ?? page.html}`);
  }

  /** Follows the link that has this text. */
  function follow(page, text) {
    const href = linkOf(page.html, text);
    if (!href) throw new Error(`No link "${text}" at ${page.url.href} (${page.status}): ${page.leftTo ?? page.html}`);
    return load(new URL(href, page.url));
  }

  return { open, submit, press, follow, cookies: jar.received, cookieHeader: jar.headerFor };
}

export function asksForPassword(page) {
  return page.forms.some(({ inputs }) => inputs.includes('password'));
}

export function asksForConsent(page) {
  return page.forms.some(({ buttons }) => buttons.some(({ label }) => label === 'Allow'));
}
