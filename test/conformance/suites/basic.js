import { expect, test } from '@jest/globals';
import { UnsecuredJWT } from 'jose';
import { ClientSecretPost } from 'openid-client';
import { CALLBACK, OFFLINE, ada, bob, secretOf } from '../../protocol/declarations.js';
import { errorOf } from '../../protocol/parties.js';
import { createBrowser } from '../../support/browser.js';
import { discover, formOf, verifyToken } from '../../support/flows.js';
import { MINUTE, moveClock } from '../../support/time.js';

const OPENID = { scope: 'openid' };
const requestObject = (claims) => new UnsecuredJWT({ ...OPENID, ...claims }).encode();

export function basicSuite(parties) {
  const { clients } = parties;
  const signIn = (parameters) => parties.signIn('portal', { ...OPENID, ...parameters });
  const answerTo = async (parameters) =>
    Object.fromEntries((await parties.authorize('portal', { ...OPENID, ...parameters })).callback.searchParams);

  test('the ID token names its key, its client and the nonce; the answer is not cached', async () => {
    const { callback, checks } = await parties.authorize('portal', { ...OPENID, nonce: 'n-0 é' });
    const { body, headers } = await parties.postToken({
      grant_type: 'authorization_code',
      code: callback.searchParams.get('code'),
      code_verifier: checks.pkceCodeVerifier,
      redirect_uri: CALLBACK,
      client_id: 'portal',
      client_secret: secretOf('portal'),
    });
    const { payload, protectedHeader } = await verifyToken(parties.issuer, body.id_token, { audience: 'portal' });
    expect(protectedHeader.kid).toEqual(expect.any(String));
    expect(payload).toMatchObject({ sub: 'user-1', nonce: 'n-0 é', iat: expect.any(Number), exp: expect.any(Number) });
    expect([body.token_type, headers.get('cache-control')]).toEqual(['Bearer', 'no-store']);
  });

  test.each([
    { display: 'page' },
    { display: 'popup' },
    { ui_locales: 'se' },
    { claims_locales: 'se' },
    { acr_values: '1 2' },
    { unheard_of: 'value' },
    { scope: 'email openid' },
    { scope: 'openid address' },
    { scope: 'openid phone' },
    { scope: 'openid profile email address phone' },
    { claims: JSON.stringify({ userinfo: { name: { essential: true } } }) },
    { state: 's'.repeat(128) },
  ])('%j does not stand in the way of a sign-in', async (parameters) => {
    const tokens = await signIn(parameters);
    expect(tokens.claims()).not.toHaveProperty('nonce');
    expect((await clients.portal.userinfo(tokens.access_token)).sub).toBe('user-1');
  });

  test.each([
    ['a request object', { request: requestObject() }, 'request_not_supported'],
    [
      'a request object with its own redirect URI',
      { request: requestObject({ redirect_uri: 'https://other.example.com/' }) },
      'request_not_supported',
    ],
    ['a request URI', { request_uri: 'urn:example:request' }, 'request_uri_not_supported'],
    ['prompt=none beside another prompt', { prompt: 'none login' }, 'invalid_request'],
    ['a negative max_age', { max_age: '-1' }, 'invalid_request'],
  ])('%s is sent back with an error and the state', async (_, parameters, error) => {
    expect(await answerTo({ ...parameters, state: 'kept' })).toMatchObject({ error, state: 'kept' });
  });

  test('a request without response_type is sent back with an error', async () => {
    const query = formOf({ ...OPENID, client_id: 'portal', redirect_uri: CALLBACK });
    const { leftTo } = await createBrowser(parties.issuer).open(`/authorize?${query}`);
    expect(leftTo.searchParams.get('error')).toBe('invalid_request');
  });

  test.each([
    ['header', (token) => ({ headers: { authorization: `Bearer ${token}` } })],
    ['body', (token) => ({ body: formOf({ access_token: token }) })],
  ])('userinfo takes a POST with the token in the %s', async (_, carry) => {
    const { access_token } = await signIn({ scope: 'openid email' });
    const response = await parties.issuer.fetch('/userinfo', { method: 'POST', ...carry(access_token) });
    expect(response.headers.get('content-type')).toMatch(/^application\/json/);
    expect(await response.json()).toEqual({ sub: 'user-1', email: 'ada@example.com', email_verified: true });
  });

  test.each([
    [{ prompt: 'none' }, 0],
    [{ max_age: '10000' }, 0],
    [{ prompt: 'login' }, MINUTE],
    [{ max_age: '1' }, MINUTE],
    [{ max_age: '0' }, MINUTE],
  ])('a minute after a sign-in, %j moves auth_time by %i seconds', async (parameters, moved) => {
    const browser = createBrowser(parties.issuer);
    const authTime = async (more) =>
      (await clients.portal.signIn(ada, { ...OPENID, ...more }, browser)).claims().auth_time;
    moveClock(0);
    const first = await authTime({ max_age: '15000' });
    moveClock(MINUTE);
    expect((await authTime({ max_age: '15000', ...parameters })) - first).toBe(moved);
  });

  test('prompt=none succeeds with the ID token of the signed-in user as the hint, and not with that of another', async () => {
    const silently = ({ id_token }) => answerTo({ prompt: 'none', id_token_hint: id_token });
    expect(await silently(await signIn())).toHaveProperty('code');
    expect(await silently(await clients.portal.signIn(bob, OPENID))).toMatchObject({ error: 'login_required' });
  });

  test('login_hint fills in the username, as text', async () => {
    const { html } = (await clients.portal.begin({ ...OPENID, login_hint: 'ada@example.com"><b>' })).page;
    expect(html).toContain('value="ada@example.com&');
    expect(html).not.toContain('"><b>');
  });

  test('a code that is used again after 30 seconds takes its access token from userinfo', async () => {
    const pending = await parties.authorize('portal', OPENID);
    const { access_token } = await clients.portal.redeem(pending);
    moveClock(30);
    expect(await errorOf(clients.portal.redeem(pending))).toBe('invalid_grant');
    expect(await errorOf(clients.portal.userinfo(access_token))).toBe('invalid_token');
  });

  test('a refreshed ID token is about the same sign-in (OIDC Core §12.2)', async () => {
    const first = await signIn({ ...OFFLINE, max_age: '10000' });
    const { iss, sub, aud, auth_time, iat } = first.claims();
    moveClock(MINUTE);
    expect(await errorOf(clients.vault.refresh(first.refresh_token))).toBe('invalid_grant');
    const portal = await discover(parties.issuer, 'portal', { authenticate: ClientSecretPost });
    const claims = (await portal.refresh(first.refresh_token)).claims();
    expect(claims).toMatchObject({ iss, sub, aud, auth_time });
    expect(claims.iat).toBeGreaterThan(iat);
  });
}
