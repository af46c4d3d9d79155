import { expect, test } from '@jest/globals';
import { randomPKCECodeVerifier } from 'openid-client';
import { formOf } from '../../support/flows.js';
import { MINUTE, moveClock } from '../../support/time.js';
import { CALLBACK, OFFLINE, ORDERS, ada } from '../declarations.js';
import { errorOf, scopesOf } from '../parties.js';

const NO_PKCE = { code_challenge: undefined, code_challenge_method: undefined };

export function codeFlowSuite(parties) {
  const { clients, authorize, signIn, claimsOf } = parties;

  test.each([
    ['a browser app', 'shop', {}],
    ['a web app', 'portal', {}],
    ['a web app without PKCE', 'portal', NO_PKCE],
  ])('%s signs a user in', async (_, clientId, parameters) => {
    const tokens = await signIn(clientId, { scope: 'openid orders:read', nonce: 'once', ...parameters });
    expect(tokens.claims()).toMatchObject({ sub: 'user-1', aud: clientId, nonce: 'once' });
    expect(await claimsOf(tokens)).toMatchObject({ sub: 'user-1', aud: ORDERS, client_id: clientId });
  });

  test('a native app may listen on any loopback port (RFC 8252 §7.3)', async () => {
    const tokens = await signIn('desktop', { ...OFFLINE, redirect_uri: 'http://127.0.0.1:53124/callback' });
    expect(await claimsOf(tokens)).toMatchObject({ client_id: 'desktop' });
  });

  test.each(['ADA', 'Ada@Example.com'])('the user may sign in as %s', async (username) => {
    expect((await clients.shop.signIn({ ...ada, username }, OFFLINE)).claims().sub).toBe('user-1');
  });

  test('the request may be a POST (OIDC Core §3.1.2.1)', async () => {
    const { browser } = await authorize('portal', OFFLINE);
    const body = formOf({ client_id: 'portal', response_type: 'code', redirect_uri: CALLBACK, ...OFFLINE });
    const page = await browser.open('/authorize', { method: 'POST', body });
    expect(page.leftTo?.pathname).toBe('/callback');
    const tokens = await clients.portal.redeem({ callback: page.leftTo, checks: {} });
    expect(scopesOf(tokens)).toEqual(['offline_access', 'openid', 'orders:read']);
  });

  test('the answer may be a form post', async () => {
    const { browser } = await authorize('portal', OFFLINE);
    const { page, checks } = await clients.portal.begin({ ...OFFLINE, response_mode: 'form_post' }, browser);
    const [{ action, hidden }] = page.forms;
    const tokens = await clients.portal.redeem({ callback: new URL(`${action}?${formOf(hidden)}`), checks });
    expect([action, tokens.claims().sub]).toEqual([CALLBACK, 'user-1']);
  });

  test.each(['openid', OFFLINE.scope])('two tabs that sign in with "%s" both get their tokens', async (scope) => {
    for (const pending of [await authorize('shop', { scope }), await authorize('shop', { scope })]) {
      const { access_token } = await clients.shop.redeem(pending);
      expect(await clients.shop.userinfo(access_token)).toEqual({ sub: 'user-1' });
    }
  });

  test('without openid there is no ID token', async () => {
    const tokens = await signIn('shop', { scope: 'orders:read' });
    expect([tokens.scope, tokens.id_token]).toEqual(['orders:read', undefined]);
  });

  test.each([
    ['the implicit flow', 'shop', { response_type: 'token' }, 'unsupported_response_type'],
    ['an ID token alone', 'shop', { response_type: 'id_token', nonce: 'n' }, 'unsupported_response_type'],
    ['the hybrid flow', 'shop', { response_type: 'code id_token', nonce: 'n' }, 'unsupported_response_type'],
    ['a browser app without PKCE', 'shop', NO_PKCE, 'invalid_request'],
    ['a native app without PKCE', 'desktop', NO_PKCE, 'invalid_request'],
    ['a web app that must use PKCE and does not', 'vault', NO_PKCE, 'invalid_request'],
    ['plain PKCE', 'shop', { code_challenge_method: 'plain' }, 'invalid_request'],
    ['PKCE with no method', 'shop', { code_challenge_method: undefined }, 'invalid_request'],
    ['a silent sign-in with no session', 'shop', { prompt: 'none' }, 'login_required'],
  ])('%s is sent back with an error', async (_, clientId, parameters, error) => {
    const { leftTo } = (await clients[clientId].begin({ scope: 'openid', ...parameters })).page;
    const answer = new URLSearchParams(leftTo.hash.slice(1) || leftTo.search);
    expect([answer.get('error'), answer.get('code')]).toEqual([error, null]);
  });

  test.each([
    { redirect_uri: 'https://other.example.com/callback' },
    { redirect_uri: `${CALLBACK}/more` },
    { redirect_uri: `${CALLBACK}?next=1` },
    { redirect_uri: CALLBACK.replace('https', 'http') },
    { client_id: 'nobody' },
    { client_id: 'billing' },
  ])('%j gets an error page, and no redirect', async (parameters) => {
    const { page } = await clients.shop.begin({ scope: 'openid', ...parameters });
    expect(page).toMatchObject({ status: 400, leftTo: undefined, forms: [] });
  });

  test.each([
    ['a wrong verifier', 'shop', {}, randomPKCECodeVerifier()],
    ['no verifier', 'shop', {}, undefined],
    ['no verifier, when a web app chose PKCE', 'portal', {}, undefined],
  ])('a code is refused with %s', async (_, clientId, parameters, pkceCodeVerifier) => {
    const { callback, checks } = await authorize(clientId, { ...OFFLINE, ...parameters });
    const redemption = clients[clientId].redeem({ callback, checks: { ...checks, pkceCodeVerifier } });
    expect(await errorOf(redemption)).toBe('invalid_grant');
  });

  test('a code is refused with a verifier, when no challenge was sent (RFC 9700 §4.8)', async () => {
    const pending = await authorize('portal', { ...OFFLINE, ...NO_PKCE });
    pending.checks.pkceCodeVerifier = randomPKCECodeVerifier();
    expect(await errorOf(clients.portal.redeem(pending))).toMatch(/^invalid_(grant|request)$/);
  });

  test('a code is refused with another redirect URI', async () => {
    const pending = await authorize('shop', OFFLINE);
    pending.callback.pathname = '/other';
    expect(await errorOf(clients.shop.redeem(pending))).toBe('invalid_grant');
  });

  test('a code is refused from another client, and still serves its own', async () => {
    const pending = await authorize('shop', OFFLINE);
    expect(await errorOf(clients.portal.redeem(pending))).toBe('invalid_grant');
    expect(await claimsOf(await clients.shop.redeem(pending))).toMatchObject({ client_id: 'shop' });
  });

  test('a code expires', async () => {
    const pending = await authorize('shop', OFFLINE);
    moveClock(10 * MINUTE);
    expect(await errorOf(clients.shop.redeem(pending))).toBe('invalid_grant');
  });

  test('a reused code is refused, and revokes its sign-in but no other', async () => {
    const other = await signIn('shop', OFFLINE);
    const pending = await authorize('shop', OFFLINE);
    const tokens = await clients.shop.redeem(pending);
    expect(await errorOf(clients.shop.redeem(pending))).toBe('invalid_grant');
    expect(await errorOf(clients.shop.refresh(tokens.refresh_token))).toBe('invalid_grant');
    expect(await errorOf(clients.shop.userinfo(tokens.access_token))).toBe('invalid_token');
    await expect(clients.shop.refresh(other.refresh_token)).resolves.toHaveProperty('access_token');
  });
}
