import { afterAll, afterEach, beforeAll, jest } from '@jest/globals';
import { CALLBACK, ada, OFFLINE, secretOf } from '../protocol/declarations.js';
import { createBrowser } from '../support/browser.js';
import { discover } from '../support/flows.js';
import { startTestIssuer } from '../support/issuer.js';
import { startSmtp } from '../support/smtp.js';
import { runUserCommand } from '../users/command.js';
import { usersOf } from '../users/site.js';

export const OLD = 'seven quiet herons wading';
export const NEW = 'nine loud geese landing';

export const tokenOf = (link) => new URL(link).searchParams.get('token');

export function settings(mailUrl) {
  return {
    branding: { name: 'Café Orders' },
    ...(mailUrl && { mail: { url: mailUrl, from: 'login@example.com' } }),
    trustedProxies: ['127.0.0.1'],
    apis: { orders: { scopes: ['orders:read'] } },
    clients: {
      root: { type: 'machine', secret: secretOf('root'), scopes: ['issuant:admin'] },
      shop: { type: 'spa', redirectUris: [CALLBACK], scopes: ['orders:read'] },
    },
    users: { ada: { password: ada.password, email: 'ada@example.com' } },
  };
}

/** One issuer on SQLite and below a path, with its SMTP server, for all suites. */
export function setUpSite() {
  let count = 0;
  const site = {
    /** A new stored user with an address. */
    add(more) {
      const username = `user${++count}`;
      return site.users.add({ username, email: `${username}@example.com`, ...more });
    },
    linkFor: async ({ id }, more) => (await site.users.invite(id, { mail: false, ...more })).link,
    statusOf: async (link) => (await site.issuer.fetch(link)).status,

    /** Opens a link. The function that it gives sends the form. */
    async openForm(link, issuer = site.issuer) {
      const browser = createBrowser(issuer);
      const page = await browser.open(link);
      const send = (password, fields, options) =>
        browser.submit(page, { password, repeat: password, ...fields }, options);
      return Object.assign(send, { browser, page });
    },
    setPassword: async (link, password = NEW) => (await site.openForm(link))(password),

    /** Asks for a reset link, by default from an address that has not asked before. */
    async forgot(username, { address = `10.0.0.${++count}`, ...fields } = {}) {
      const browser = createBrowser(site.issuer);
      const headers = { 'x-forwarded-for': address };
      return browser.submit(await browser.open('/forgot-password'), { username, ...fields }, { headers });
    },

    /** `isOver` says whether the session, and the refresh token, have ended. */
    async signIn(username, password) {
      const authorized = await site.shop.authorize({ username, password }, OFFLINE);
      const tokens = await site.shop.redeem(authorized);
      return {
        sub: tokens.claims().sub,
        async isOver() {
          const { page } = await site.shop.begin({ scope: 'openid', prompt: 'none' }, authorized.browser);
          const refusal = await site.shop.refresh(tokens.refresh_token).catch(({ error }) => error);
          return [page.leftTo.searchParams.get('error') === 'login_required', refusal === 'invalid_grant'];
        },
      };
    },

    command(line, mailUrl = site.smtp.url()) {
      return runUserCommand(site.issuer, { issuer: site.issuer.url, ...settings(mailUrl) }, line.split(' '));
    },
    json: async (line, mailUrl) => JSON.parse((await site.command(`-o json ${line}`, mailUrl)).stdout),

    async admin(method, path, json, more) {
      const headers = { authorization: `Bearer ${site.adminToken}`, 'content-type': 'application/json', ...more };
      const response = await site.issuer.fetch(`/admin/v1${path}`, { method, headers, body: JSON.stringify(json) });
      return { status: response.status, body: await response.json() };
    },

    changesOf: ({ id }) => site.issuer.logs.filter(({ event, user }) => event === 'change' && user === id),
    everythingStored: async () => {
      const entries = [];
      for await (const entry of site.issuer.store.dump()) entries.push(entry);
      return entries;
    },

    /** Stopping also waits for the mail that is on its way. */
    async restart(declared) {
      await site.issuer.restart(declared);
      site.users = await usersOf(site.issuer);
    },
  };
  beforeAll(async () => {
    site.smtp = await startSmtp({ disabledCommands: ['STARTTLS'] });
    site.issuer = await startTestIssuer(settings(site.smtp.url()), { store: 'sqlite', path: '/auth' });
    site.users = await usersOf(site.issuer);
    site.shop = await discover(site.issuer, 'shop');
    site.adminToken = (await (await discover(site.issuer, 'root')).machineToken()).access_token;
  });
  afterEach(() => {
    jest.restoreAllMocks();
    site.smtp.beforeTaking = undefined;
  });
  afterAll(async () => {
    await site.issuer?.close();
    await site.smtp?.close();
  });
  return site;
}
