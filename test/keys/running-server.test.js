import { setTimeout } from 'node:timers/promises';
import { jest } from '@jest/globals';
import { decodeProtectedHeader } from 'jose';
import { openKeyRing } from '../../dist/keys/key-ring.js';
import { signJwt } from '../../dist/tokens/signature.js';
import { discover, formOf, verifyToken } from '../support/flows.js';
import { startTestIssuer } from '../support/issuer.js';
import { DAY, moveClock } from '../support/time.js';

const PASSWORD = 'a password that is long enough';
const CALLBACK = 'https://shop.example.com/callback';
let issuer;

afterEach(async () => {
  jest.restoreAllMocks();
  await issuer?.close();
});

async function untilJwks(condition) {
  for (;;) {
    const { keys } = await (await issuer.fetch('/.well-known/jwks.json')).json();
    if (condition(keys.map(({ kid }) => kid))) return;
    await setTimeout(50);
  }
}

async function hintResults(id_token_hint) {
  const logout = await issuer.fetch(`/logout?${formOf({ id_token_hint })}`);
  const pkce = { code_challenge: 'c'.repeat(43), code_challenge_method: 'S256' };
  const request = { client_id: 'shop', response_type: 'code', scope: 'openid', prompt: 'none', ...pkce };
  const authorize = await issuer.fetch(`/authorize?${formOf({ ...request, redirect_uri: CALLBACK, id_token_hint })}`);
  return [logout.status, new URL(authorize.headers.get('location')).searchParams.get('error')];
}

test('a running server follows a key from signing, through serving hints only, to revoked', async () => {
  issuer = await startTestIssuer({
    clients: { shop: { type: 'spa', redirectUris: [CALLBACK] } },
    users: { ada: { password: PASSWORD } },
  });
  const { store, config, env } = issuer;
  const operator = await openKeyRing({ store, config, env, clock: () => Date.now() });
  const shop = await discover(issuer, 'shop');
  const signIn = () => shop.signIn({ username: 'ada', password: PASSWORD }, { scope: 'openid offline_access' });
  const userinfo = async (token) =>
    (await issuer.fetch('/userinfo', { headers: { authorization: `Bearer ${token}` } })).status;
  const { signing: first, published } = operator.current();
  const tokens = await signIn();
  const { payload } = await verifyToken(issuer, tokens.access_token);
  const longLived = await signJwt(first, 'at+jwt', { ...payload, exp: payload.exp + 9 * DAY });

  await operator.rotate();
  await untilJwks(([signing]) => signing === published[1].kid);
  await expect(verifyToken(issuer, tokens.access_token)).resolves.toBeDefined();
  expect(await userinfo(longLived)).toBe(200);
  const later = await signIn();
  for (const token of [later.access_token, later.id_token])
    expect(decodeProtectedHeader(token).kid).toBe(published[1].kid);

  moveClock(DAY / 12);
  await untilJwks((kids) => !kids.includes(first.kid));
  expect(await hintResults(tokens.id_token)).toEqual([303, 'login_required']);
  expect(await userinfo(longLived)).toBe(401);

  await operator.revoke(first.kid);
  await operator.revoke(published[1].kid);
  await untilJwks((kids) => !kids.includes(published[1].kid));
  for (const { id_token } of [tokens, later]) expect(await hintResults(id_token)).toEqual([400, 'invalid_request']);
  const { access_token } = await (await discover(issuer, 'shop')).refresh(later.refresh_token);
  await expect(verifyToken(issuer, access_token)).resolves.toBeDefined();
}, 30_000);
