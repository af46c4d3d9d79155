import { startTestIssuer } from '../support/issuer.js';
import { fillSignIn, launchChromium, openTab } from './support/chromium.js';
import { authorize, openAuthorizeDialog, startSwaggerApi, tryItOut } from './support/swagger.js';

const AUDIENCE = 'https://orders.example.com';
const ADA = { username: 'ada', password: 'a long password for tests' };
// Swagger UI encodes none of these signs before it puts the secret in the Basic header.
const secret = 'a+long/secret:100%sure&for=tests+only==';
const scopes = ['orders:read', 'orders:write'];

let browser, api, issuer, page, problems;

beforeAll(async () => {
  api = await startSwaggerApi();
  issuer = await startTestIssuer({
    apis: { orders: { audience: AUDIENCE, scopes } },
    clients: {
      docs: { type: 'spa', redirectUris: [api.redirectUri], scopes },
      portal: { type: 'web', secret, redirectUris: [api.redirectUri], scopes },
      billing: { type: 'machine', secret, origins: [api.origin], scopes },
      batch: { type: 'machine', secret, scopes },
    },
    users: { ada: { password: ADA.password } },
  });
  api.trust(issuer.url, AUDIENCE);
  browser = await launchChromium();
});
afterAll(() => Promise.all([browser?.close(), api?.close(), issuer?.close()]));
beforeEach(async () => {
  ({ page, problems } = await openTab(browser));
});
afterEach(() => page?.close());

function oauth2(flow) {
  const endpoints = { tokenUrl: `${issuer.url}/oauth/token` };
  if (flow === 'authorizationCode') endpoints.authorizationUrl = `${issuer.url}/authorize`;
  const described = Object.fromEntries(scopes.map((scope) => [scope, '']));
  return { scheme: { type: 'oauth2', flows: { [flow]: { ...endpoints, scopes: described } } }, flow };
}

function discovered(flow) {
  const openIdConnectUrl = `${issuer.url}/.well-known/openid-configuration`;
  return { scheme: { type: 'openIdConnect', openIdConnectUrl }, flow };
}

/** Gives the token request that `steps` cause, after checking that the issuer granted it. */
async function grantedRequest(steps) {
  const [response] = await Promise.all([page.waitForResponse(`${issuer.url}/oauth/token`), steps()]);
  expect(await response.json()).toHaveProperty('access_token');
  return { form: response.request().postDataJSON(), header: response.request().headers().authorization };
}

/** A request with no scope gets all that the client may have. */
async function expectCaller(sub, ticked) {
  const { status, body } = await tryItOut(page);
  expect(status).toBe(200);
  const claims = JSON.parse(body);
  expect(claims).toMatchObject({ sub, aud: AUDIENCE });
  expect(scopes.filter((scope) => claims.scope?.split(' ').includes(scope))).toEqual(
    ticked.length > 0 ? ticked : scopes,
  );
  expect(problems).toEqual([]);
}

describe('authorization code with PKCE', () => {
  const declared = () => oauth2('authorizationCode');
  const basic = { useBasicAuthenticationWithAccessCodeGrant: true };

  test.each([
    ['with the secret left empty', declared, { clientId: 'docs', scopes: ['orders:read'] }, {}],
    ['with no scope ticked', declared, { clientId: 'docs', scopes: [] }, {}],
    ['with an empty secret in the Basic header', declared, { clientId: 'docs', scopes }, basic],
    ['with the secret of a web client', declared, { clientId: 'portal', secret, scopes }, {}],
    ['by openIdConnectUrl', () => discovered('authorization_code'), { clientId: 'docs', scopes }, {}],
  ])('works %s', async (_name, security, entries, oauth) => {
    const { scheme, flow } = security();
    await openAuthorizeDialog(page, api, { scheme, oauth });
    const { form } = await grantedRequest(async () => {
      const [popup] = await Promise.all([page.waitForEvent('popup'), authorize(page, flow, entries)]);
      await fillSignIn(popup, ADA);
    });
    expect(form).toHaveProperty('code_verifier');
    await expectCaller('ada', entries.scopes);
  });
});

describe('client credentials', () => {
  const declared = () => oauth2('clientCredentials');

  test.each([
    ['in the header', declared, false, ['orders:read']],
    ['in the body, with no scope ticked', declared, true, []],
    ['by openIdConnectUrl', () => discovered('client_credentials'), false, ['orders:write']],
  ])('work %s', async (_name, security, credentialsInBody, ticked) => {
    const { scheme, flow } = security();
    await openAuthorizeDialog(page, api, { scheme, credentialsInBody });
    const sent = await grantedRequest(() => authorize(page, flow, { clientId: 'billing', secret, scopes: ticked }));
    expect(sent.header).toBe(credentialsInBody ? undefined : `Basic ${btoa(`billing:${secret}`)}`);
    await expectCaller('billing', ticked);
  });

  test('give no token to a page that the client does not list under origins', async () => {
    const { scheme, flow } = declared();
    await openAuthorizeDialog(page, api, { scheme });
    const form = await authorize(page, flow, { clientId: 'batch', secret });
    await form.locator('.errors').waitFor();
    expect(problems.join()).toContain('/oauth/token');
    expect(await form.getByRole('button', { name: 'Remove authorization' }).count()).toBe(0);
  });
});
