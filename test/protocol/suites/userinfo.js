import { expect, test } from '@jest/globals';
import { SignJWT, UnsecuredJWT, decodeJwt, decodeProtectedHeader, generateKeyPair } from 'jose';
import { alterToken } from '../../support/flows.js';
import { MINUTE, moveClock } from '../../support/time.js';
import { OFFLINE } from '../declarations.js';
import { errorOf } from '../parties.js';

async function signWithAnotherKey(token) {
  const { privateKey } = await generateKeyPair('RS256');
  return new SignJWT(decodeJwt(token)).setProtectedHeader(decodeProtectedHeader(token)).sign(privateKey);
}

export function userinfoSuite(parties) {
  const { clients, signIn } = parties;

  test.each(['openid', 'openid orders:read', 'openid stock:read', 'openid mail:send', 'openid legacy:use'])(
    'it accepts the access token for "%s", by GET and POST',
    async (scope) => {
      const headers = { authorization: `Bearer ${(await signIn('suite', { scope })).access_token}` };
      for (const method of ['GET', 'POST']) {
        const response = await parties.issuer.fetch('/userinfo', { method, headers });
        expect(await response.json()).toEqual({ sub: 'user-1' });
        expect(response.headers.get('cache-control')).toContain('no-store');
      }
    },
  );

  test.each([
    ['an ID token', ({ id_token }) => id_token],
    ['a refresh token', ({ refresh_token }) => refresh_token],
    ['an altered token', ({ access_token }) => alterToken(access_token, { scope: 'openid email' })],
    ['an unsigned token', ({ access_token }) => new UnsecuredJWT(decodeJwt(access_token)).encode()],
    ['a token signed with another key', ({ access_token }) => signWithAnotherKey(access_token)],
  ])('it refuses %s', async (_, pick) => {
    expect(await errorOf(clients.shop.userinfo(await pick(await signIn('shop', OFFLINE))))).toBe('invalid_token');
  });

  test('it refuses an expired token', async () => {
    const { access_token } = await signIn('shop', OFFLINE);
    moveClock(11 * MINUTE);
    expect(await errorOf(clients.shop.userinfo(access_token))).toBe('invalid_token');
  });

  test('it refuses a token without openid', async () => {
    const { access_token } = await signIn('shop', { scope: 'orders:read' });
    expect(await errorOf(clients.shop.userinfo(access_token))).toBe('insufficient_scope');
  });

  test("it refuses a machine's token", async () => {
    const { access_token } = await clients.billing.machineToken();
    expect(await errorOf(clients.shop.userinfo(access_token))).toMatch(/^(insufficient_scope|invalid_token)$/);
  });

  test('it challenges a request without a token (RFC 6750 §3)', async () => {
    const { status, headers } = await parties.issuer.fetch('/userinfo');
    expect([status, headers.get('www-authenticate')]).toEqual([401, expect.stringMatching(/^Bearer/)]);
  });
}
