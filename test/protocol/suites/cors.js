import { expect, test } from '@jest/globals';
import { OFFLINE, secretOf } from '../declarations.js';

const SHOP = 'https://shop.example.com';
const BLOG = 'https://blog.example.com';
const allowedBy = ({ headers }) => headers.get('access-control-allow-origin');

export function corsSuite(parties) {
  test.each([
    ['shop', SHOP, SHOP],
    ['shop', BLOG, null],
    ['shop', `${SHOP}:8443`, null],
    ['shop', 'null', null],
    ['blog', BLOG, BLOG],
    ['blog', SHOP, null],
  ])('for %s, the token endpoint and userinfo answer the origin %s with %s', async (client_id, origin, allowed) => {
    const { access_token, refresh_token } = await parties.signIn(client_id, { scope: 'openid offline_access' });
    const headers = { origin, authorization: `Bearer ${access_token}` };
    const userinfo = await parties.issuer.fetch('/userinfo', { headers });
    const refresh = await parties.postToken({ grant_type: 'refresh_token', client_id, refresh_token }, { origin });
    expect([userinfo, refresh].map(allowedBy)).toEqual([allowed, allowed]);
    expect(refresh.headers.get('access-control-allow-credentials')).toBeNull();
  });

  test('an app can read why its refresh was refused', async () => {
    const request = { grant_type: 'refresh_token', client_id: 'shop', refresh_token: 'unknown' };
    const response = await parties.postToken(request, { origin: SHOP });
    expect([response.body.error, allowedBy(response)]).toEqual(['invalid_grant', SHOP]);
  });

  test('a foreign origin does not tell which clients exist', async () => {
    const answerTo = async (client_id) => {
      const request = { grant_type: 'client_credentials', client_id, client_secret: 'wrong' };
      const { status, body } = await parties.postToken(request, { origin: SHOP });
      return { status, body };
    };
    expect(await answerTo('billing')).toEqual(await answerTo('nobody'));
  });

  test('a machine has no origins', async () => {
    const request = { grant_type: 'client_credentials', client_id: 'billing', client_secret: secretOf('billing') };
    expect(allowedBy(await parties.postToken(request, { origin: SHOP }))).toBeNull();
  });

  test.each([
    ['/oauth/token', 'POST', 'content-type'],
    ['/userinfo', 'GET', 'authorization'],
  ])("%s passes the preflight from a client's origin", async (path, method, header) => {
    const headers = { origin: SHOP, 'access-control-request-method': method, 'access-control-request-headers': header };
    const response = await parties.issuer.fetch(path, { method: 'OPTIONS', headers });
    expect([response.ok, allowedBy(response)]).toEqual([true, SHOP]);
    expect(response.headers.get('access-control-allow-headers').toLowerCase()).toContain(header);
  });

  test('no origin may read the sign-in page', async () => {
    const { browser, page } = await parties.clients.shop.begin(OFFLINE);
    const again = await browser.open(page.url, { headers: { origin: SHOP } });
    expect([again.status, allowedBy(again)]).toEqual([200, null]);
  });
}
