import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { freePort } from '../support/cli.js';
import { alterToken, discover } from '../support/flows.js';
import { startTestIssuer } from '../support/issuer.js';
import { startApache } from './support/apache.js';
import { fillSignIn, launchChromium, openTab, press } from './support/chromium.js';
import { useServedRequests } from './support/served.js';
import { startTlsFront } from './support/tls-front.js';

const secret = 'a long secret for tests: +/=%&';
const password = 'a long password for tests';

const declarations = (site) => ({
  apis: { orders: { scopes: ['orders:read', 'orders:write'] }, stock: { scopes: ['stock:read'] } },
  clients: {
    wiki: { type: 'web', secret, redirectUris: [`${site}/callback`], postLogoutRedirectUris: [`${site}/goodbye`] },
    billing: { type: 'machine', secret, scopes: ['orders:read', 'orders:write', 'stock:read'] },
  },
  users: { ada: { password, email: 'ada@example.com', roles: ['admin', 'clerk'] }, bob: { password } },
});

const apacheConfig = (issuer, site) => `
  OIDCCABundlePath "\${ROOT}/issuer.pem"
  OIDCCryptoPassphrase "a passphrase for tests"

  OIDCProviderMetadataURL ${issuer}/.well-known/openid-configuration
  OIDCClientID wiki
  OIDCClientSecret "${secret}"
  OIDCRedirectURI ${site}/callback
  OIDCScope "openid profile email roles"
  OIDCPKCEMethod S256
  OIDCRemoteUserClaim preferred_username
  <LocationMatch "^/(callback|wiki)$">
    AuthType openid-connect
    Require valid-user
  </LocationMatch>
  <Location /admin>
    AuthType openid-connect
    Require claim roles:admin
  </Location>

  OIDCOAuthVerifyJwksUri ${issuer}/.well-known/jwks.json
  <Location /orders>
    AuthType oauth20
    <RequireAll>
      Require claim iss:${issuer}
      Require claim aud:orders
      Require claim "scope~(^| )orders:read( |$)"
    </RequireAll>
  </Location>

  Header set Content-Type text/plain
  Header set Cache-Control no-store
  Header set X-User "expr=%{REMOTE_USER}"
  Header set X-Email "%{OIDC_CLAIM_email}e"
`;

const served = useServedRequests();
let site;
let front;
let issuer;
let apache;
let browser;

beforeAll(async () => {
  const port = await freePort();
  site = `http://localhost:${port}`;
  // As a resource server, the module takes keys from an https address only.
  front = await startTlsFront(() => issuer.origin);
  issuer = await startTestIssuer(declarations(site), { publicOrigin: front.origin });
  const pages = Object.fromEntries(['wiki', 'admin', 'orders', 'goodbye'].map((name) => [name, `The ${name} page`]));
  apache = await startApache({
    port,
    config: apacheConfig(issuer.url, site),
    files: { ...pages, 'issuer.pem': front.cert },
  });
  browser = await launchChromium();
});
afterAll(async () => {
  await Promise.all([browser?.close(), apache?.close()]);
  await Promise.all([issuer?.close(), front?.close()]);
});

describe('mod_auth_openidc as a relying party', () => {
  async function signIn(username) {
    const { page } = await openTab(browser, { ignoreHTTPSErrors: true });
    await page.goto(`${site}/wiki`);
    await fillSignIn(page, { username, password });
    await page.waitForURL(`${site}/wiki`);
    return page;
  }

  test('signs a user in, and reads userinfo', async () => {
    const response = await (await signIn('ada')).reload();
    expect(await response.text()).toBe('The wiki page');
    expect(response.headers()).toMatchObject({ 'x-user': 'ada', 'x-email': 'ada@example.com' });
    expect(served).toEqual(expect.arrayContaining(['POST /oauth/token 200', 'GET /userinfo 200']));
  });

  test.each([
    ['ada', 200],
    ['bob', 401],
  ])('gives %s a %d where the role admin is required', async (username, status) => {
    const page = await signIn(username);
    expect((await page.goto(`${site}/admin`)).status()).toBe(status);
  });

  test("ends its own session and the issuer's", async () => {
    const page = await signIn('ada');
    await page.goto(`${site}/callback?${new URLSearchParams({ logout: `${site}/goodbye` })}`);
    await press(page, 'Sign out');
    await page.waitForURL(`${site}/goodbye`);

    await page.goto(`${site}/wiki`);
    expect(await page.getByLabel('Username or email').isVisible()).toBe(true);
  });
});

describe('mod_auth_openidc as a resource server', () => {
  const tokenFor = async (scope) => (await (await discover(issuer, 'billing')).machineToken({ scope })).access_token;
  const call = (token) => fetch(`${site}/orders`, { headers: { authorization: `Bearer ${token}` } });

  test('accepts a token with the audience and the scope', async () => {
    const response = await call(await tokenFor('orders:read orders:write'));
    expect([response.status, response.headers.get('x-user')]).toEqual([200, 'billing']);
  });

  test.each([
    ['a token without the scope', () => tokenFor('orders:write')],
    ['a token for another API', () => tokenFor('stock:read')],
    ['an altered token', async () => alterToken(await tokenFor('orders:write'), { scope: 'orders:read' })],
  ])('refuses %s', async (_, makeToken) => {
    expect((await call(await makeToken())).status).toBe(401);
  });
});
