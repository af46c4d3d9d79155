import { afterAll, afterEach, beforeAll, expect, jest, test } from '@jest/globals';
import { calculateJwkThumbprint, exportJWK } from 'jose';
import * as oidc from 'openid-client';
import { ada, bob, LEDGER, OFFLINE, ORDERS } from '../protocol/declarations.js';
import { errorOf } from '../protocol/parties.js';
import { asksForConsent, asksForPassword, createBrowser } from '../support/browser.js';
import { discover, verifyToken } from '../support/flows.js';
import { startTestIssuer } from '../support/issuer.js';
import { MINUTE, moveClock } from '../support/time.js';
import { withTools } from './declarations.js';

const GRANT = 'urn:ietf:params:oauth:grant-type:device_code';
const clients = {};
let issuer;
let adas;

const start = (id = 'cli', parameters = OFFLINE) => oidc.initiateDeviceAuthorization(clients[id].config, parameters);
const poll = ({ device_code }, id = 'cli', options) =>
  oidc.genericGrantRequest(clients[id].config, GRANT, { device_code }, options);
const enter = async (user_code, browser = adas) => browser.submit(await browser.open('/device'), { user_code });
const titleOf = ({ html }) => /<h1>(.*)<\/h1>/.exec(html)?.[1];
const claimsOf = async ({ access_token }) => (await verifyToken(issuer, access_token)).payload;
const expectEvent = (fields) => expect(issuer.logs).toContainEqual(expect.objectContaining(fields));

async function approved(id, parameters) {
  const device = await start(id, parameters);
  expect(titleOf(await adas.press(await enter(device.user_code), 'Allow'))).toBe('Device connected');
  return device;
}

async function signedIn(user) {
  const browser = createBrowser(issuer);
  await clients.shop.authorize(user, OFFLINE, browser);
  return browser;
}

beforeAll(async () => {
  issuer = await startTestIssuer(withTools(), { store: 'sqlite', path: '/auth' });
  for (const id of ['cli', 'tv', 'bound', 'shop']) clients[id] = await discover(issuer, id);
  adas = await signedIn(ada);
});
afterEach(() => jest.restoreAllMocks());
afterAll(() => issuer?.close());

test('signing out at the issuer ends the session, also while a question is unanswered', async () => {
  const browser = await signedIn(ada);
  const device = await start('cli', { scope: 'openid' });
  expect(asksForConsent(await enter(device.user_code, browser))).toBe(true);
  expect((await browser.press(await browser.open('/logout'), 'Sign out')).status).toBe(200);
  expect(asksForPassword((await clients.shop.begin(OFFLINE, browser)).page)).toBe(true);
});

test('a person follows the link, signs in and confirms, and the tool gets its tokens', async () => {
  const device = await start();
  expect(device).toMatchObject({ verification_uri: `${issuer.url}/device`, interval: 5, expires_in: 600 });
  const browser = createBrowser(issuer);
  const signIn = await browser.submit(await browser.open(device.verification_uri_complete), device);
  expect(asksForPassword(signIn)).toBe(true);
  const question = await browser.submit(signIn, ada);
  for (const text of ['Orders &lt;CLI&gt;', device.user_code, 'orders:read']) expect(question.html).toContain(text);
  expect(await errorOf(poll(device))).toBe('authorization_pending');
  expect(titleOf(await browser.press(question, 'Allow'))).toBe('Device connected');

  const tokens = await oidc.pollDeviceAuthorizationGrant(clients.cli.config, { ...device, interval: 0 });
  expect(await claimsOf(tokens)).toMatchObject({ sub: 'user-1', client_id: 'cli', aud: ORDERS });
  expect(tokens.claims()).toMatchObject({ sub: 'user-1', aud: 'cli', auth_time: expect.any(Number) });
  expect((await clients.cli.refresh(tokens.refresh_token)).scope).toContain('orders:read');
  expectEvent({ event: 'device', result: 'approved', client: 'cli', user: 'user-1' });
  expectEvent({ grant: 'device_code', result: 'issued', user: 'user-1' });
});

test('audience and rbac count as in any sign-in', async () => {
  const tokens = await poll(await approved('cli', { audience: 'ledger' }));
  expect(await claimsOf(tokens)).toMatchObject({ aud: LEDGER, scope: 'ledger:read' });
  expect([tokens.refresh_token, tokens.id_token]).toEqual([undefined, undefined]);
  expect(await errorOf(start('cli', { scope: 'orders:write' }))).toBe('invalid_scope');
  expect(await errorOf(start('shop'))).toBe('invalid_request');

  const device = await start('cli', { scope: 'ledger:write' });
  expect(titleOf(await enter(device.user_code))).toBe('Device not connected');
  expect(await errorOf(poll(device))).toBe('access_denied');
});

test('a tool that polls too fast is slowed down, and its code expires', async () => {
  const device = await start();
  expect(await errorOf(poll(device))).toBe('authorization_pending');
  expect(await errorOf(poll(device))).toBe('slow_down');
  moveClock(5);
  expect(await errorOf(poll(device))).toBe('authorization_pending');
  const question = await enter(device.user_code);
  moveClock(10 * MINUTE);
  expect(titleOf(await adas.press(question, 'Allow'))).toBe('This code has expired');
  expect(titleOf(await enter(device.user_code))).toBe('This code has expired');
  expect(await errorOf(poll(device))).toBe('expired_token');
});

test('max_age asks a signed-in person for the password, and the nonce comes back', async () => {
  const device = await start('cli', { scope: 'openid', max_age: '0', nonce: 'once' });
  moveClock(2);
  const signIn = await enter(device.user_code);
  expect(asksForPassword(signIn)).toBe(true);
  await adas.press(await adas.submit(signIn, ada), 'Allow');
  expect((await poll(device)).claims().nonce).toBe('once');
});

test('Deny is final', async () => {
  const device = await start();
  const [one, other] = [await enter(device.user_code), await enter(device.user_code)];
  expect(titleOf(await adas.press(one, 'Deny'))).toBe('Device denied');
  expect(titleOf(await adas.press(other, 'Allow'))).toBe('Device not connected');
  expect(await errorOf(poll(device))).toBe('access_denied');
  expectEvent({ event: 'device', result: 'denied', user: 'user-1' });
});

test('a device code is redeemed once, whole, and by its own client', async () => {
  const device = await approved();
  expect(await errorOf(poll(device, 'tv'))).toBe('invalid_grant');
  for (const device_code of [device.user_code, `${device.device_code.slice(0, 44)}${'A'.repeat(43)}`]) {
    expect(await errorOf(poll({ device_code }))).toBe('invalid_grant');
  }
  const answers = await Promise.allSettled(Array.from({ length: 6 }, () => poll(device)));
  expect(answers.map(({ reason }) => reason?.error).sort()).toEqual([...Array(5).fill('invalid_grant'), undefined]);
});

test('of two people who allow one code, only one is told so, and the token is theirs', async () => {
  const device = await start();
  const browsers = [adas, await signedIn(bob)];
  const questions = await Promise.all(browsers.map((browser) => enter(device.user_code, browser)));
  const titles = (await Promise.all(browsers.map((browser, at) => browser.press(questions[at], 'Allow')))).map(titleOf);
  expect(titles.toSorted()).toEqual(['Device connected', 'This code has expired']);
  expect((await claimsOf(await poll(device))).sub === 'user-1').toBe(titles[0] === 'Device connected');
});

test('a double click on Allow ends well', async () => {
  const question = await enter((await start()).user_code);
  await adas.press(question, 'Allow');
  expect(titleOf(await adas.press(question, 'Allow'))).toBe('Device connected');
});

test('an earlier consent never stands in for the confirmation, however the code is typed', async () => {
  await approved('tv');
  const { user_code: code } = await start('tv');
  for (const typed of [code.toLowerCase(), code.replace('-', ''), ` ${code.replace('-', ' – ')} `]) {
    expect(asksForConsent(await enter(typed))).toBe(true);
  }
});

test('neither form is taken from another site or browser', async () => {
  const device = await start();
  const page = await adas.open('/device');
  expect(page.headers.get('content-security-policy')).toContain("default-src 'none'");
  const { user_code } = device;
  expect((await createBrowser(issuer).submit(page, { user_code })).status).toBe(403);
  expect((await adas.submit(page, { user_code }, { headers: { origin: 'https://other.example' } })).status).toBe(403);
  expect((await adas.submit(await enter(user_code), { decision: 'allow', csrf: undefined })).status).toBe(403);
  expect(titleOf(await adas.open(`/Device/?user_code=${user_code}`))).toBe('Connect a device');
  expect(await errorOf(poll(device))).toBe('authorization_pending');
});

test('a DPoP proof binds both tokens, and a client that must send one gets nothing without', async () => {
  const device = await approved('bound');
  expect(await errorOf(poll(device, 'bound'))).toBe('invalid_grant');
  const keys = await oidc.randomDPoPKeyPair();
  const { config } = clients.bound;
  const tokens = await poll(device, 'bound', { DPoP: oidc.getDPoPHandle(config, keys) });
  expect((await claimsOf(tokens)).cnf).toEqual({ jkt: await calculateJwkThumbprint(await exportJWK(keys.publicKey)) });
  const DPoP = oidc.getDPoPHandle(config, await oidc.randomDPoPKeyPair());
  expect(await errorOf(oidc.refreshTokenGrant(config, tokens.refresh_token, {}, { DPoP }))).toBe('invalid_grant');
});

test('neither code is in the store or the log', async () => {
  const { device_code, user_code } = await approved();
  const kept = [...issuer.logs];
  for await (const entry of issuer.store.dump()) kept.push(entry);
  for (const secret of [device_code.slice(44), user_code, user_code.replace('-', '')]) {
    expect(JSON.stringify(kept)).not.toContain(secret);
  }
});

test('after ten wrong codes an address waits, even with a right one, and a restart resets nothing', async () => {
  const device = await start();
  const pending = await approved();
  const page = await adas.open('/device');
  const guesses = await Promise.all(Array.from({ length: 12 }, () => adas.submit(page, { user_code: 'BBBB-BBBB' })));
  expect(guesses.map(({ status }) => status).sort()).toEqual([...Array(10).fill(400), 429, 429]);

  const declared = { ...withTools(), limits: { unfinishedSignInsPerAddress: 1 } };
  declared.users.ada.disabled = true;
  await issuer.restart(declared);
  const refused = await enter(device.user_code);
  expect(refused.status).toBe(429);
  expect(Number(refused.headers.get('retry-after'))).toBeGreaterThan(0);
  expectEvent({ event: 'device', result: 'throttled' });

  // The user who allowed this one is disabled by now, and the address holds more requests than it may.
  expect(await errorOf(poll(pending))).toBe('invalid_grant');
  const body = new URLSearchParams({ client_id: 'cli', scope: 'openid' });
  expect((await issuer.fetch('/oauth/device/code', { method: 'POST', body })).status).toBe(429);
});
