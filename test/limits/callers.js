import { randomUUID } from 'node:crypto';
import { copyFile } from 'node:fs/promises';
import { join } from 'node:path';
import { jest } from '@jest/globals';
import { createBrowser } from '../support/browser.js';
import { formOf } from '../support/flows.js';
import { startTestIssuer } from '../support/issuer.js';

export const PASSWORD = 'a long enough password';
export const SECRET = 'a-secret-of-some-length';
export const times = (count, act) => Promise.all(Array.from({ length: count }, (_, index) => act(index)));

/** How many answers had each status, such as `{ 200: 3, 429: 1 }`. */
export function statuses(answers) {
  const counts = {};
  for (const { status } of answers) counts[status] = (counts[status] ?? 0) + 1;
  return counts;
}

const machine = { type: 'machine', secret: SECRET, scopes: ['orders:read'] };
const redirectUris = ['https://app.example.com/callback'];

export function declarations({ clients, ...more } = {}) {
  return {
    trustedProxies: ['127.0.0.1'],
    apis: { orders: { scopes: ['orders:read'] } },
    clients: {
      billing: machine,
      reports: machine,
      metered: { ...machine, rateLimit: '3/1m' },
      site: { type: 'web', secret: SECRET, redirectUris },
      shop: { type: 'spa', redirectUris, rateLimit: '2/1m' },
      ...clients,
    },
    users: { ada: { password: PASSWORD, email: 'ada@example.com' }, bob: { password: PASSWORD } },
    ...more,
  };
}

/** Gives a suite the functions that start issuers, and closes them after each test. */
export function useIssuers() {
  const running = [];
  // Making signing keys is most of a start, so each test gets a copy of one store that has them.
  let template;
  let templateFile;
  beforeAll(async () => {
    template = await startTestIssuer({}, { store: 'sqlite' });
    templateFile = template.config.store.file;
    await template.restart({ store: 'memory' });
  });
  afterAll(() => template.close());
  afterEach(async () => {
    jest.restoreAllMocks();
    for (const issuer of running.splice(0)) await issuer.close();
  });

  async function startOn(file, more) {
    running.push(await startTestIssuer(declarations({ ...more, store: `sqlite:${file}` }), { env: template.env }));
    return running.at(-1);
  }

  async function start(more) {
    const file = join(template.directory, `${randomUUID()}.db`);
    await copyFile(templateFile, file);
    return startOn(file, more);
  }

  async function startTwoNodes(more) {
    const first = await start(more);
    return [first, await startOn(first.config.store.file, more)];
  }
  return { start, startTwoNodes };
}

/** Someone at `address`, whose requests come through the trusted proxy. */
export function caller(issuer, address) {
  const fetch = (target, init) =>
    issuer.fetch(target, { ...init, headers: { ...init?.headers, 'x-forwarded-for': address } });
  const newBrowser = () => createBrowser({ url: issuer.url, fetch });
  const request = { client_id: 'site', response_type: 'code', scope: 'openid', redirect_uri: redirectUris[0] };
  const begin = (browser = newBrowser(), more = {}) => browser.open(`/authorize?${formOf({ ...request, ...more })}`);

  return {
    fetch,
    newBrowser,
    begin,
    /** The status is 303 for a sign-in that got its code. */
    async signIn(username, password = PASSWORD, browser = newBrowser()) {
      return browser.submit(await begin(browser), { username, password });
    },
    /** Sends one sign-in form `count` times at once, with wrong passwords. */
    async guess(count, usernameOf) {
      const browser = newBrowser();
      const page = await begin(browser);
      return times(count, (index) => browser.submit(page, { username: usernameOf(index), password: `no ${index}` }));
    },
    async token(id, secret, more) {
      const body = formOf({ grant_type: 'client_credentials', client_id: id, client_secret: secret, ...more });
      const response = await fetch('/oauth/token', { method: 'POST', body });
      return { status: response.status, headers: response.headers, body: await response.json() };
    },
  };
}
