import { jest } from '@jest/globals';
import { decodeJwt } from 'jose';
import { StoreUnavailableError } from '../../dist/store/store.js';
import { ada, declarations, OFFLINE, secretOf } from '../protocol/declarations.js';
import { alterToken, discover, formOf } from '../support/flows.js';
import { startTestIssuer } from '../support/issuer.js';
import { samplesOf } from './samples.js';

const TYPED = 'typed-by-the-caller';
const credentials = (id) => ({ grant_type: 'client_credentials', client_id: id, client_secret: secretOf(id) });

function watched() {
  const settings = declarations();
  const reader = (id, scope) => ({ type: 'machine', secret: secretOf(id), scopes: [scope] });
  settings.clients.prometheus = reader('prometheus', 'issuant:read');
  settings.clients.root = reader('root', 'issuant:admin');
  settings.clients.console = { ...settings.clients.shop, scopes: ['issuant:read'] };
  settings.clients.hub = { ...reader('hub', 'orders:read'), rateLimit: '1/1h' };
  settings.roles.operator = { scopes: ['issuant:read'] };
  settings.users.ada.roles.push('operator');
  return settings;
}

let issuer;
beforeAll(async () => (issuer = await startTestIssuer(watched(), { path: '/auth', store: 'sqlite' })));
afterEach(() => jest.restoreAllMocks());
afterAll(() => issuer?.close());

const post = (form, path = '/oauth/token') => issuer.fetch(path, { method: 'POST', body: formOf(form) });
const tokenOf = async (id) => (await (await post(credentials(id))).json()).access_token;
const metrics = (token) => issuer.fetch('/metrics', { headers: token ? { authorization: `Bearer ${token}` } : {} });
const scrape = async () => samplesOf(await (await metrics(await tokenOf('prometheus'))).text());
const breakStore = () =>
  jest.spyOn(issuer.store, 'get').mockRejectedValue(new StoreUnavailableError('The store is down.'));

async function eventsOf(action) {
  const start = issuer.logs.length;
  const result = await action();
  return { result, events: issuer.logs.slice(start).filter(({ msg }) => msg === 'audit') };
}

describe('the audit trail', () => {
  test.each(['/oauth/token', '/OAuth/Token/'])('has one event for a token from %s', async (path) => {
    const { result, events } = await eventsOf(() => post(credentials('billing'), path));
    const { jti } = decodeJwt((await result.json()).access_token);
    expect(events).toMatchObject([
      {
        ...{ event: 'token', result: 'issued', grant: 'client_credentials', client: 'billing', api: 'orders' },
        ...{ tokenId: jti, requestId: result.headers.get('x-request-id'), address: '127.0.0.1' },
      },
    ]);
  });

  test.each([
    ['a wrong secret', { client_secret: TYPED }, { error: 'invalid_client', client: 'billing' }],
    ['an unknown client', { client_id: TYPED }, { error: 'invalid_client', grant: 'client_credentials' }],
    ['an unknown grant', { grant_type: TYPED }, { error: 'unsupported_grant_type', grant: 'unknown' }],
    ['an unknown scope', { scope: TYPED }, { error: 'invalid_scope' }],
    ['a huge body', { padding: TYPED.repeat(5000) }, { error: 'invalid_request', grant: 'unknown' }],
  ])('has one event, with nothing typed, for %s', async (_name, form, expected) => {
    const { events } = await eventsOf(() => post({ ...credentials('billing'), ...form }));
    expect(events).toMatchObject([{ event: 'token', result: 'refused', ...expected }]);
    expect(JSON.stringify(events)).not.toContain(TYPED);
  });

  test('has an event for a wrong method, and none for a preflight', async () => {
    const headers = { origin: 'https://shop.example.com', 'access-control-request-method': 'POST' };
    expect((await eventsOf(() => issuer.fetch('/oauth/token'))).events).toMatchObject([{ result: 'refused' }]);
    expect((await eventsOf(() => issuer.fetch('/oauth/token', { method: 'OPTIONS', headers }))).events).toEqual([]);
  });

  test('has one event for a request over the rate limit', async () => {
    await post(credentials('hub'));
    const { result, events } = await eventsOf(() => post(credentials('hub')));
    expect(result.status).toBe(429);
    expect(events).toMatchObject([{ result: 'refused', client: 'hub', error: 'too_many_requests' }]);
  });

  test('names the outage when the store is down', async () => {
    const { refresh_token } = await (await discover(issuer, 'shop')).signIn(ada, OFFLINE);
    breakStore();
    const { result, events } = await eventsOf(() =>
      post({ grant_type: 'refresh_token', client_id: 'shop', refresh_token }),
    );
    expect(result.status).toBe(503);
    expect(events).toMatchObject([{ grant: 'refresh_token', client: 'shop', error: 'temporarily_unavailable' }]);
  });

  test.each([
    [
      'refresh_replayed',
      async (client) => {
        const { refresh_token } = await client.signIn(ada, OFFLINE);
        return () => client.refresh(refresh_token);
      },
    ],
    [
      'code_replayed',
      async (client) => {
        const authorized = await client.authorize(ada, OFFLINE);
        return () => client.redeem(authorized);
      },
    ],
  ])('has one %s event, however many replays there are', async (reason, prepare) => {
    const use = await prepare(await discover(issuer, 'strict'));
    const tokens = await use();
    const { events } = await eventsOf(() => Promise.allSettled([use(), use(), use()]));
    const grantId = decodeJwt(tokens.access_token).grant_id;
    expect(events.filter(({ event }) => event === 'revocation')).toMatchObject([
      { reason, client: 'strict', user: 'user-1', grantId },
    ]);
    expect(events.filter(({ result }) => result === 'refused')).toHaveLength(3);
    for (const token of [tokens.access_token, tokens.refresh_token])
      expect(JSON.stringify(issuer.logs)).not.toContain(token);
  });

  test('has one event for each password that is submitted, and counts it', async () => {
    const { browser, page } = await (await discover(issuer, 'shop')).begin(OFFLINE);
    const { events } = await eventsOf(async () =>
      browser.submit(await browser.submit(page, { username: TYPED, password: TYPED }), ada),
    );
    expect(events).toMatchObject([
      { event: 'sign_in', result: 'refused', client: 'shop' },
      { event: 'sign_in', result: 'ok', client: 'shop', user: 'user-1' },
    ]);
    expect(JSON.stringify(events)).not.toContain(TYPED);
    expect((await scrape())['issuant_sign_ins_total{result="refused"}']).toBe(1);
  });

  test('has one event for a sign-out, and none when nobody was signed in', async () => {
    const shop = await discover(issuer, 'shop');
    const { browser } = await shop.authorize(ada, OFFLINE);
    const signOut = await eventsOf(async () => browser.press(await browser.open(shop.logoutUrl()), 'Sign out'));
    expect(signOut.events).toMatchObject([{ event: 'revocation', reason: 'signed_out', user: 'user-1' }]);
    expect((await eventsOf(() => browser.open(shop.logoutUrl()))).events).toEqual([]);
  });
});

describe('the main listener', () => {
  test('answers probes without a token, and logs them below info', async () => {
    const start = issuer.logs.length;
    for (const path of ['/healthz', '/readyz']) expect((await issuer.fetch(path)).status).toBe(200);
    expect(issuer.logs.slice(start).map(({ level }) => level)).toEqual([20, 20]);
  });

  test('counts tokens and times requests', async () => {
    const before = await scrape();
    await post({ ...credentials('billing'), scope: TYPED });
    const after = await scrape();
    const growth = (series) => after[series] - before[series];
    expect(growth('issuant_tokens_total{grant="client_credentials",result="refused"}')).toBe(1);
    expect(growth('issuant_tokens_total{grant="client_credentials",result="issued"}')).toBe(1);
    expect(growth('issuant_http_request_duration_seconds_count{route="token"}')).toBe(2);
    expect(after.issuant_signing_key_age_seconds).toBeLessThan(600);
  });

  test('names the account and password pages, whatever follows in the URL', async () => {
    for (const path of [`/account/${TYPED}`, '/forgot-password', `/set-password?token=${TYPED}`])
      await issuer.fetch(path);
    const samples = await scrape();
    const timed = (route) => samples[`issuant_http_request_duration_seconds_count{route="${route}"}`];
    expect(['account', 'forgot_password', 'set_password'].map(timed)).toEqual([1, 1, 1]);
    expect(samples['issuant_sign_ins_total{result="second_factor_due"}']).toBe(0);
    expect(JSON.stringify(samples)).not.toContain(TYPED);
  });

  test('makes no series of junk paths, methods or grant types', async () => {
    async function junk(word, method) {
      for (const path of [`/${word}`, `/interaction/${word}`, `/oauth/${word}`]) await issuer.fetch(path, { method });
      await post({ ...credentials('billing'), grant_type: word });
      return Object.keys(await scrape()).filter((series) => series.startsWith('issuant_'));
    }
    await scrape();
    const series = await junk('one', 'PURGE');
    expect(series).toContain('issuant_http_requests_total{route="other",status="404"}');
    expect(await junk('constructor', 'MKCOL')).toEqual(series);
  });

  test('shows metrics to either admin scope, also while the store is down', async () => {
    breakStore();
    for (const id of ['prometheus', 'root']) {
      const response = await metrics(await tokenOf(id));
      expect([response.status, response.headers.get('content-type')]).toEqual([200, expect.stringContaining('0.0.4')]);
    }
  });

  test.each([
    ['no token', () => undefined, 401, undefined],
    ['two tokens', () => 'a b', 400, 'invalid_request'],
    ['a token for another API', () => tokenOf('billing'), 401, 'invalid_token'],
    ['an altered token', async () => alterToken(await tokenOf('prometheus'), { jti: 'x' }), 401, 'invalid_token'],
  ])('refuses metrics to %s', async (_name, token, status, error) => {
    const response = await metrics(await token());
    const challenge = response.headers.get('www-authenticate');
    expect([response.status, /^Bearer /.test(challenge), /error="(\w+)"/.exec(challenge)?.[1]]).toEqual([
      status,
      true,
      error,
    ]);
  });

  test("refuses metrics to a user's token from before a second factor was required", async () => {
    const { access_token } = await (await discover(issuer, 'console')).signIn(ada, { scope: 'openid issuant:read' });
    await issuer.restart({ ...watched(), mfa: 'required' });
    expect((await metrics(access_token)).status).toBe(401);
    expect((await metrics(await tokenOf('prometheus'))).status).toBe(200);
    await issuer.restart(watched());
    expect((await metrics(access_token)).status).toBe(200);
  });

  test('refuses metrics once the client, its scope or the user is gone', async () => {
    const { access_token } = await (await discover(issuer, 'console')).signIn(ada, { scope: 'openid issuant:read' });
    const tokens = [await tokenOf('prometheus'), await tokenOf('root'), access_token];
    const statuses = () => Promise.all(tokens.map(async (token) => (await metrics(token)).status));
    expect(await statuses()).toEqual([200, 200, 200]);
    const settings = watched();
    delete settings.clients.prometheus;
    settings.clients.root.scopes = ['orders:read'];
    settings.users.ada.disabled = true;
    await issuer.restart(settings);
    expect(await statuses()).toEqual([401, 403, 401]);
  });
});
