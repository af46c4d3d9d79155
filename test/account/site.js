import { afterAll, afterEach, beforeAll, jest } from '@jest/globals';
import { hashPassword } from '../../dist/directory/passwords.js';
import { MARKUP, site as pagesSite } from '../pages/site.js';
import { createPasskey } from '../support/authenticator.js';
import { createBrowser } from '../support/browser.js';
import { discover } from '../support/flows.js';
import { interruptCommit } from '../support/interrupt.js';
import { startTestIssuer } from '../support/issuer.js';
import { addApp, addPasskey, secretOn } from '../support/second-step.js';
import { PASSWORD, usersOf } from '../users/site.js';

export const OFFLINE = { scope: 'openid offline_access orders:read' };
export const KINDS = ['stored', 'declared'];

const DECLARED_USERS = 20;

function declarations() {
  const names = Array.from({ length: DECLARED_USERS }, (_, at) => `declared-${at}`);
  const users = Object.fromEntries(names.map((name) => [name, { password: PASSWORD, name: MARKUP }]));
  return {
    ...pagesSite(),
    roles: { guarded: { mfa: 'required' } },
    users: { ...users, 'declared-guarded': { password: PASSWORD, roles: ['guarded'] } },
  };
}

export const textOf = ({ html }) =>
  html
    .replace(/<li>/g, ' ')
    .replace(/<[^>]*>/g, '')
    .replace(/\s+/g, ' ')
    .trim();
export const placeOf = ({ url }) => url.pathname.replace(/^\/auth/, '');

/** The address of the link with this accessible name. */
export function linkOn(page, name) {
  const links = [...page.html.matchAll(/<a\b([^>]*)>([^<]*)/g)];
  const link = links.find(([, tag, text]) => (/aria-label="(.*?)"/.exec(tag)?.[1] ?? text.trim()) === name);
  if (!link) throw new Error(`No link "${name}" at ${page.url.href}: ${textOf(page)}`);
  return new URL(/href="(.*?)"/.exec(link[1])[1], page.url);
}

export async function setUpApp(browser) {
  const form = await browser.open('/account/authenticator');
  return { secret: secretOn(form), page: await addApp(browser, form) };
}

export async function setUpPasskey(browser, name) {
  const form = await browser.open('/account/passkey');
  return addPasskey(browser, form, createPasskey(form.url), name);
}

/** One issuer, behind a proxy and with a path, for all suites. Each test takes users of its own. */
export function setUpSite() {
  let [stored, declared] = [0, 0];
  let passwordHash;
  const site = {
    async newUser(kind = 'stored', { guarded = false } = {}) {
      if (kind === 'declared') {
        const id = `declared-${guarded ? 'guarded' : declared++}`;
        return { id, username: id, password: PASSWORD };
      }
      const username = `stored-${stored++}`;
      const roles = guarded ? ['guarded'] : [];
      const { id } = await site.users.add({ username, passwordHash, name: MARKUP, roles });
      return { id, username, password: PASSWORD };
    },

    /** A new browser that has given the password on its way to `path`. */
    async signIn({ username, password }, path = '/account', headers = {}) {
      const fetch = (url, init) => site.issuer.fetch(url, { ...init, headers: { ...init.headers, ...headers } });
      const browser = createBrowser({ url: site.issuer.url, fetch });
      return { browser, page: await browser.submit(await browser.open(path), { username, password }) };
    },

    async enter(kind, path) {
      const user = await site.newUser(kind);
      return { user, ...(await site.signIn(user, path)) };
    },

    isSignedIn: async (browser) => placeOf(await browser.open('/account')) === '/account',

    /** The changes to this user that the log names them as the actor of. */
    changesBy: ({ id }) =>
      site.issuer.logs.filter(({ actor, user }) => actor === `user:${id}` && user === id).map(({ change }) => change),

    /** Runs `rival` once, just before or after the first commit that `matches` a change of. */
    interrupt: (...how) => interruptCommit(site.issuer.store, ...how),
  };

  beforeAll(async () => {
    site.issuer = await startTestIssuer(declarations(), { path: '/auth', publicOrigin: 'https://id.example.com' });
    passwordHash = await hashPassword(PASSWORD);
    site.users = await usersOf(site.issuer);
    for (const id of ['shop', 'partner', 'hostile']) site[id] = await discover(site.issuer, id);
  });
  afterEach(() => jest.restoreAllMocks());
  afterAll(() => site.issuer?.close());
  return site;
}
