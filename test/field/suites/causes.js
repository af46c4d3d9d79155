import { expect, test } from '@jest/globals';
import { CALLBACK, OFFLINE } from '../../protocol/declarations.js';
import { moveClock } from '../../support/time.js';
import { refusal } from '../calls.js';

export function causeSuite(parties) {
  async function redemption() {
    const { callback, checks } = await parties.authorize('shop', OFFLINE);
    const code = callback.searchParams.get('code');
    const request = { client_id: 'shop', code, code_verifier: checks.pkceCodeVerifier, redirect_uri: CALLBACK };
    return (changes) => parties.postToken({ grant_type: 'authorization_code', ...request, ...changes });
  }

  test.each([
    ['shop', `${CALLBACK}/`, 'in a trailing slash'],
    ['shop', 'https://shop.example.com:8443/callback', 'in its port'],
    ['shop', 'http://shop.example.com/callback', 'in its scheme'],
    ['shop', 'https://shop.example.com/Callback', 'in letter case'],
    ['shop', `${CALLBACK}?next=1`, 'in its query'],
    ['desktop', 'http://localhost/callback', 'loopback host'],
    ['shop', 'https://shop.example.com/other', 'did not match any'],
  ])('for %s, the redirect URI %s is refused: %s', async (clientId, redirect_uri, cause) => {
    const { page } = await parties.clients[clientId].begin({ scope: 'openid', redirect_uri });
    expect(page).toMatchObject({ status: 400, leftTo: undefined, html: expect.stringContaining(cause) });
    expect(page.headers.get('content-type')).toContain('text/html');
    expect(page.html).not.toContain(CALLBACK);
  });

  test.each([
    [{ redirect_uri: `${CALLBACK}/` }, /redirect_uri is not exactly/],
    [{ code_verifier: 'a'.repeat(43) }, /code_verifier does not match/],
    [{ code_verifier: '' }, /code_verifier is missing/],
  ])('a code with %j is refused with the cause', async (changes, cause) => {
    const redeem = await redemption();
    expect(await redeem(changes)).toMatchObject(refusal(cause, 'invalid_grant'));
  });

  test('a used code, and an old one, are refused with the cause', async () => {
    const [twice, late] = [await redemption(), await redemption()];
    await twice();
    expect(await twice()).toMatchObject(refusal(/used before/, 'invalid_grant'));
    moveClock(61);
    expect(await late()).toMatchObject(refusal(/expired/, 'invalid_grant'));
  });

  test("another client's code or refresh token looks like an unknown one", async () => {
    const redeem = await redemption();
    expect((await redeem({ client_id: 'blog' })).body).toEqual((await redeem({ code: 'unknown' })).body);
    const refresh = (refresh_token) =>
      parties.postToken({ grant_type: 'refresh_token', client_id: 'blog', refresh_token });
    const foreign = await refresh((await redeem()).body.refresh_token);
    expect(foreign).toMatchObject(refusal(/refresh token is unknown/, 'invalid_grant'));
    expect(foreign.body).toEqual((await refresh('unknown')).body);
  });
}
