import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { CALLBACK, GOODBYE, ada, bob, declarations, secretOf } from '../../protocol/declarations.js';
import { errorOf } from '../../protocol/parties.js';
import { createBrowser } from '../../support/browser.js';
import { discover, verifyToken } from '../../support/flows.js';
import { startTestIssuer } from '../../support/issuer.js';
import { setUpReceiver } from '../receiver.js';

const EVERYTHING = { scope: 'openid profile email roles offline_access', nonce: 'once' };
const HOSTS = { portal: '127.0.0.1', wiki: '127.0.0.1', unused: '127.0.0.1', unlisted: 'localhost' };

export function backchannelLogoutSuite() {
  const receiver = setUpReceiver();
  const clients = {};
  let issuer;

  const clientAt = (id, host) => ({
    type: 'web',
    secret: secretOf(id),
    redirectUris: [CALLBACK],
    postLogoutRedirectUris: [GOODBYE],
    backchannelLogoutUri: receiver.url(`/${id}?key=hush`, host),
  });
  beforeAll(async () => {
    const declared = Object.fromEntries(Object.entries(HOSTS).map(([id, host]) => [id, clientAt(id, host)]));
    const input = { users: declarations().users, clients: declared, allowedPrivateHosts: ['127.0.0.1'] };
    issuer = await startTestIssuer(input, { publicOrigin: 'https://id.example.com' });
    for (const id of Object.keys(HOSTS)) clients[id] = await discover(issuer, id);
  });
  afterAll(() => issuer?.close());

  async function signInTo(...ids) {
    const session = { browser: createBrowser(issuer) };
    for (const id of ids) session[id] = await clients[id].signIn(ada, EVERYTHING, session.browser);
    return session;
  }
  async function signOut({ browser }) {
    const question = await browser.open(clients.portal.logoutUrl({ post_logout_redirect_uri: GOODBYE }));
    expect((await browser.press(question, 'Sign out')).leftTo?.href).toBe(GOODBYE);
    const { page } = await clients.portal.begin({ scope: 'openid', prompt: 'none' }, browser);
    expect(page.leftTo.searchParams.get('error')).toBe('login_required');
  }
  const requestTo = (id) => receiver.requests.find(({ path }) => path === `/${id}?key=hush`);
  const tokenOf = (id) => new URLSearchParams(requestTo(id).body).get('logout_token');
  const claimsFor = async (id) => (await verifyToken(issuer, tokenOf(id), { audience: id, typ: 'logout+jwt' })).payload;
  const lastLogOf = (id) => issuer.logs.findLast(({ client, msg }) => client === id && msg?.startsWith('back-channel'));

  test('discovery announces it, with sessions', () => {
    expect(clients.portal.config.serverMetadata()).toMatchObject({
      backchannel_logout_supported: true,
      backchannel_logout_session_supported: true,
    });
  });

  test('each client of the session, and no other, gets a token that names the session and nothing more', async () => {
    const session = await signInTo('portal', 'wiki');
    await signOut(session);
    expect(receiver.requests).toHaveLength(2);
    for (const id of ['portal', 'wiki']) {
      const claims = await claimsFor(id);
      expect(claims).toEqual({
        iss: issuer.url,
        aud: id,
        sub: 'user-1',
        sid: expect.any(String),
        jti: expect.any(String),
        iat: expect.any(Number),
        exp: claims.iat + 120,
        events: { 'http://schemas.openid.net/event/backchannel-logout': {} },
      });
      expect(claims.sid).toBe(session[id].claims().sid);
      const headers = { 'content-type': 'application/x-www-form-urlencoded', 'content-length': expect.any(String) };
      expect(requestTo(id)).toMatchObject({ method: 'POST', headers });
      expect(lastLogOf(id)).toMatchObject({ msg: 'back-channel logout delivered', user: 'user-1' });
      expect(JSON.stringify(issuer.logs)).not.toContain(tokenOf(id).split('.')[2]);
    }
    expect((await claimsFor('portal')).jti).not.toBe((await claimsFor('wiki')).jti);
  });

  test('sid stays through refreshes and a repeated sign-in, and differs in another browser', async () => {
    const { browser, portal } = await signInTo('portal');
    const refreshed = await clients.portal.refresh(portal.refresh_token);
    const refreshedTwice = await clients.portal.refresh(refreshed.refresh_token);
    const repeated = await clients.portal.signIn(ada, { ...EVERYTHING, prompt: 'login' }, browser);
    await signOut({ browser });
    const { sid } = await claimsFor('portal');
    const sids = [portal, refreshed, refreshedTwice, repeated].map((tokens) => tokens.claims().sid);
    expect(sids).toEqual([sid, sid, sid, sid]);
    expect((await signInTo('portal')).portal.claims().sid).not.toBe(sid);
  });

  test('nobody is told before the user confirms', async () => {
    const { browser, portal } = await signInTo('portal');
    const page = await browser.open(clients.portal.logoutUrl({ id_token_hint: portal.id_token }));
    await browser.submit(page, { logout: 'yes', xsrf: 'wrong' });
    expect(receiver.connections).toBe(0);
  });

  test("another user's sign-in in the same browser signs the first out of their clients", async () => {
    const { browser, wiki } = await signInTo('wiki');
    await clients.portal.signIn(bob, { scope: 'openid', prompt: 'login' }, browser);
    expect(await claimsFor('wiki')).toMatchObject({ sub: 'user-1', sid: wiki.claims().sid });
  });

  test.each([
    ['fails', (res) => res.writeHead(500).end(), /500/],
    ['hangs up', (res) => res.destroy(), /hang up/],
    ['redirects', (res) => res.writeHead(302, { location: receiver.url('/login') }).end(), /302/],
  ])('a client that %s is logged, and stops neither the sign-out nor other deliveries', async (_, fail, reason) => {
    receiver.answer = (res, { path }) => (path.startsWith('/wiki') ? fail(res) : res.writeHead(204).end());
    await signOut(await signInTo('wiki', 'portal'));
    expect(lastLogOf('wiki')).toMatchObject({ level: 40, reason: expect.stringMatching(reason) });
    expect(lastLogOf('portal').msg).toBe('back-channel logout delivered');
    expect(JSON.stringify(issuer.logs)).not.toContain('hush');
  });

  test('a private host that is not listed is not called, and the log names the fix', async () => {
    await signOut(await signInTo('unlisted'));
    expect(receiver.connections).toBe(0);
    expect(lastLogOf('unlisted').reason).toContain('add localhost to allowedPrivateHosts');
  });

  describe('a logout token', () => {
    let token;
    beforeAll(async () => {
      receiver.reset();
      await signOut(await signInTo('portal'));
      token = tokenOf('portal');
    });

    test('is no access token', async () => {
      expect(await errorOf(clients.portal.userinfo(token))).toBe('invalid_token');
    });

    test('is no ID token hint', async () => {
      const { browser } = await signInTo('portal');
      const { page } = await clients.portal.begin({ scope: 'openid', prompt: 'none', id_token_hint: token }, browser);
      expect(page.leftTo.searchParams.get('error')).toBe('invalid_request');
      const logout = await browser.open(clients.portal.logoutUrl({ id_token_hint: token }));
      expect(logout).toMatchObject({ status: 400, html: expect.stringContaining('not an ID token') });
    });
  });
}
