import { afterAll, afterEach, beforeAll, expect, jest } from '@jest/globals';
import * as oidc from 'openid-client';
import { resetFactors } from '../../dist/directory/factors/reset.js';
import { createPasskey } from '../support/authenticator.js';
import { asksForConsent, asksForPassword, createBrowser } from '../support/browser.js';
import { discover } from '../support/flows.js';
import { interruptCommit } from '../support/interrupt.js';
import { startTestIssuer } from '../support/issuer.js';
import { asksForSecondFactor, asksToEnrol, formFor, passSecondStep } from '../support/second-step.js';

export const MFA = { acr_values: 'urn:issuant:acr:mfa' };
export const OFFLINE = { scope: 'openid offline_access orders:read' };
export const WEAK = { amr: ['pwd'], acr: 'urn:issuant:acr:password' };
export const STRONG = { amr: ['pwd', 'otp', 'mfa'], acr: 'urn:issuant:acr:mfa' };
export const NEW_PASSWORD = 'another long password';

const password = 'a long password for everyone';
const secret = 'a long secret for every client';
const USERS = 64;

function declarations() {
  const scopes = ['orders:read'];
  const app = { type: 'spa', redirectUris: ['https://app.example.com/callback'], scopes };
  const policies = { byAmr: { claims: { amr: ['mfa'] } }, byAcr: { claims: { acr: [STRONG.acr] } } };
  return {
    apis: { orders: { scopes, policies, introspectors: ['relay'] }, stock: { scopes: ['stock:read'] } },
    roles: { admin: { mfa: 'required' } },
    clients: {
      shop: { ...app },
      vault: { ...app, mfa: 'required' },
      partner: { ...app, thirdParty: true },
      tool: { type: 'native', grants: ['device_code', 'password', 'refresh_token'], scopes },
      billing: { type: 'machine', secret, scopes },
      relay: { type: 'machine', secret, grants: ['token_exchange'], exchangeFrom: ['orders'], scopes: ['stock:read'] },
    },
    users: Object.fromEntries(Array.from({ length: USERS }, (_, index) => [`user${index}`, { password }])),
  };
}

/** What a page asks for, or what it has left the issuer with. */
export function stepOf(page) {
  if (page.leftTo) return page.leftTo.searchParams.get('error') ?? (page.leftTo.searchParams.has('code') && 'code');
  if (asksForPassword(page)) return 'password';
  if (asksForSecondFactor(page)) return 'factor';
  if (asksToEnrol(page) || page.html.includes('Use an authenticator app')) return 'enrol';
  return asksForConsent(page) ? 'consent' : /<h1>(.*)<\/h1>/.exec(page.html)?.[1];
}

/** The request behind a sign-in page, where the engine takes it up again. */
export const resumePath = ({ url }, route = 'authorize') => `/${route}/${url.pathname.split('/').at(-1)}`;

export const typePassword = (browser, page, { username }) => browser.submit(page, { username, password });

/** An issuer with its clients, which `world` has by their ids once the tests run. */
export function setUpWorld() {
  let taken = 0;
  let isChanged = false;
  const grant = (id, type, parameters) => oidc.genericGrantRequest(world[id].config, type, parameters);

  const world = {
    /** A user whom no other test has touched. */
    newUser: () => ({ username: `user${taken++}`, password, device: {} }),

    /** A new user, whose `browser` has a session with only a password. */
    async signedIn() {
      const user = world.newUser();
      const browser = createBrowser(world.issuer);
      return { ...user, browser, tokens: await world.shop.signIn(user, OFFLINE, browser) };
    },

    /** The same, but the user has since enrolled in `elsewhere`, whose session has a second factor. */
    async enrolled() {
      const user = await world.signedIn();
      const { browser: elsewhere } = await world.vault.authorize(user, OFFLINE);
      return { ...user, elsewhere };
    },

    pass: (page, { browser, device }) => passSecondStep(browser, page, device),
    idTokenOf: async (id, { checks }, page) => (await world[id].redeem({ callback: page.leftTo, checks })).claims(),
    resetFactors: ({ username }, clock = Date.now) =>
      resetFactors({ store: world.issuer.store, clock, audit() {} }, username),
    silently: async (browser, id = 'shop') =>
      stepOf((await world[id].begin({ ...OFFLINE, prompt: 'none' }, browser)).page),
    changePassword: ({ username }) => world.change(({ users }) => (users[username].password = NEW_PASSWORD)),

    /** A new user with a passkey, whose `browser` has a session with the password and that. */
    async withPasskey() {
      const user = { ...world.newUser(), device: { passkey: createPasskey(world.issuer.url) } };
      return { ...user, browser: (await world.vault.authorize(user, OFFLINE)).browser };
    },

    /** A new browser that has given the password, and is asked for the factor. */
    async halfway(user) {
      const tab = await world.shop.begin(OFFLINE);
      const page = await typePassword(tab.browser, tab.page, user);
      expect(stepOf(page)).toBe('factor');
      return { ...tab, page };
    },

    /** Gives a right code, and stops before the redirect that would make a session of it. */
    async answerOnly({ browser, page }, user) {
      const form = formFor(page, 'code');
      const url = new URL(form.action, page.url);
      const body = new URLSearchParams({ ...form.hidden, code: user.device.recoveryCodes.pop() });
      const headers = { cookie: browser.cookieHeader(url), origin: url.origin };
      const location = (await world.issuer.fetch(url, { method: 'POST', body, headers })).headers.get('location');
      expect(location).toBe(`${world.issuer.url}${resumePath(page)}`);
      return location;
    },

    /** Runs `rival` once, just `before` or `after` the next commit that writes a record of this kind. */
    interrupt: (when, kind, rival) =>
      interruptCommit(world.issuer.store, when, (change) => change.kind === kind && change.value !== undefined, rival),

    /** Reloads the configuration as `edit` leaves it, until the end of the test. */
    change(edit) {
      const changed = declarations();
      edit(changed);
      isChanged = true;
      return world.issuer.reload(changed);
    },

    async enterDeviceCode(browser, parameters) {
      const codes = await oidc.initiateDeviceAuthorization(world.tool.config, { ...OFFLINE, ...parameters });
      const page = await browser.submit(await browser.open('/device'), { user_code: codes.user_code });
      const poll = () =>
        grant('tool', 'urn:ietf:params:oauth:grant-type:device_code', { device_code: codes.device_code });
      return { page, poll };
    },

    passwordGrant: ({ username }, more) => grant('tool', 'password', { username, password, ...OFFLINE, ...more }),
    introspect: (token, id = 'shop') => oidc.tokenIntrospection(world[id].config, token),
    exchange: ({ access_token }) =>
      grant('relay', 'urn:ietf:params:oauth:grant-type:token-exchange', {
        subject_token: access_token,
        subject_token_type: 'urn:ietf:params:oauth:token-type:access_token',
      }),
    statusAt: async (path, { access_token }) =>
      (await world.issuer.fetch(path, { headers: { authorization: `Bearer ${access_token}` } })).status,
  };

  beforeAll(async () => {
    world.issuer = await startTestIssuer(declarations(), { path: '/auth', host: 'localhost' });
    for (const id of world.issuer.config.clients.keys()) world[id] = await discover(world.issuer, id);
  });
  afterEach(async () => {
    jest.restoreAllMocks();
    if (isChanged) await world.issuer.reload(declarations());
    isChanged = false;
  });
  afterAll(() => world.issuer?.close());
  return world;
}
