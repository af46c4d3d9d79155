import { expect, test } from '@jest/globals';
import { UnsecuredJWT, decodeJwt, decodeProtectedHeader, generateKeyPair, SignJWT } from 'jose';
import { GOODBYE, ada } from '../../protocol/declarations.js';
import { createBrowser } from '../../support/browser.js';
import { formOf } from '../../support/flows.js';

const STATE = 'a b&c=d/é+%';

async function signedByAStranger(token) {
  const { privateKey } = await generateKeyPair('RS256');
  return new SignJWT(decodeJwt(token)).setProtectedHeader(decodeProtectedHeader(token)).sign(privateKey);
}

export function rpInitiatedLogoutSuite(parties) {
  /** Signs in, then opens the logout endpoint with exactly the parameters that `request` makes of the ID token. */
  async function askToSignOut(request) {
    const { shop } = parties.clients;
    const browser = createBrowser(parties.issuer);
    const { id_token } = await shop.signIn(ada, { scope: 'openid' }, browser);
    const page = await browser.open(`/logout?${formOf(await request(id_token))}`);
    const isSignedIn = async () =>
      (await shop.begin({ scope: 'openid', prompt: 'none' }, browser)).page.leftTo.searchParams.has('code');
    return { browser, page, isSignedIn };
  }
  const returning = (hint, more) => ({ id_token_hint: hint, post_logout_redirect_uri: GOODBYE, ...more });

  test.each([
    ['with its state', (hint) => returning(hint, { state: STATE }), { state: STATE }],
    ['with no state', returning, {}],
    ['named by client_id alone', () => returning(undefined, { client_id: 'shop' }), {}],
  ])('the user returns to the client %s', async (_, request, query) => {
    const { browser, page, isSignedIn } = await askToSignOut(request);
    const { origin, pathname, searchParams } = (await browser.press(page, 'Sign out')).leftTo;
    expect([`${origin}${pathname}`, Object.fromEntries(searchParams)]).toEqual([GOODBYE, query]);
    expect(await isSignedIn()).toBe(false);
  });

  test.each([
    ['only a state', () => ({ state: STATE })],
    ['no return address', (hint) => ({ id_token_hint: hint, state: STATE })],
    ['a return address of no named client', () => returning(undefined)],
  ])('with %s the user is asked, signed out, and stays at the issuer', async (_, request) => {
    const { browser, page, isSignedIn } = await askToSignOut(request);
    expect(await isSignedIn()).toBe(true);
    expect(await browser.press(page, 'Sign out')).toMatchObject({ status: 200, leftTo: undefined });
    expect(await isSignedIn()).toBe(false);
  });

  test.each([
    ['a query added to the return address', (hint) => returning(hint, { post_logout_redirect_uri: `${GOODBYE}?a=b` })],
    ['an unsigned hint', (hint) => returning(new UnsecuredJWT(decodeJwt(hint)).encode())],
    ['a hint signed with another key', async (hint) => returning(await signedByAStranger(hint))],
    ['a hint that is no JWT', () => returning('nonsense')],
    ['the hint of another client', (hint) => returning(hint, { client_id: 'portal' })],
  ])('%s gets an error page, and the session stays', async (_, request) => {
    const { page, isSignedIn } = await askToSignOut(request);
    expect(page).toMatchObject({ status: 400, leftTo: undefined, forms: [] });
    expect(await isSignedIn()).toBe(true);
  });

  test('a user who has no session still returns to the client', async () => {
    const { id_token } = await parties.signIn('shop', { scope: 'openid' });
    const browser = createBrowser(parties.issuer);
    const page = await browser.open(`/logout?${formOf(returning(id_token, { state: 'bye' }))}`);
    expect(page.leftTo?.href).toBe(`${GOODBYE}?state=bye`);
  });
}
