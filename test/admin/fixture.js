import { discover } from '../support/flows.js';
import { startTestIssuer } from '../support/issuer.js';

export const PASSWORD = 'a long password for tests';
export const SECRET = 'a-long-secret-for-the-admin-tests';
export const DOCS_CLIENT = 'issuant-admin-docs';

export function settings() {
  const machine = (...scopes) => ({ type: 'machine', secret: SECRET, scopes });
  return {
    apis: { orders: { scopes: ['orders:read'] } },
    roles: { operator: { scopes: ['issuant:admin'] }, auditor: { scopes: ['issuant:read'] } },
    clients: {
      root: machine('issuant:admin'),
      reader: machine('issuant:read'),
      billing: machine('orders:read'),
      shop: { type: 'spa', redirectUris: ['https://shop.example.com/callback'], scopes: ['orders:read'] },
    },
    users: { ada: { password: PASSWORD, roles: ['operator'] } },
  };
}

/** An issuer below a path, for the tests of one file. `call` is `root` unless it is given a `token`. */
export function useAdminApi() {
  const api = {
    tokens: {},
    async machineToken(id, secret) {
      return (await (await discover(api.issuer, id, { secret })).machineToken()).access_token;
    },
    async userToken(username, scope) {
      const redirectUri = `${api.issuer.url}/admin/docs/oauth2-redirect.html`;
      const docs = await discover(api.issuer, DOCS_CLIENT, { redirectUri });
      const { browser, page, checks } = await docs.begin({ scope });
      const { url: callback } = await browser.submit(page, { username, password: PASSWORD });
      return (await docs.redeem({ callback, checks })).access_token;
    },
    async call(method, path, { json, body = JSON.stringify(json), token = api.tokens.root, headers } = {}) {
      const response = await api.issuer.fetch(`/admin/v1${path}`, {
        method,
        body,
        headers: { ...(token && { authorization: `Bearer ${token}` }), 'content-type': 'application/json', ...headers },
      });
      const text = await response.text();
      const answer = { status: response.status, headers: Object.fromEntries(response.headers), text };
      return { ...answer, body: text ? JSON.parse(text) : undefined };
    },
    async add(kind, json) {
      const answer = await api.call('POST', `/${kind}`, { json });
      expect(answer).toMatchObject({ status: 201 });
      return answer;
    },
  };
  beforeAll(async () => {
    api.issuer = await startTestIssuer(settings(), { path: '/auth' });
    for (const id of ['root', 'reader', 'billing']) api.tokens[id] = await api.machineToken(id);
  });
  afterAll(() => api.issuer?.close());
  return api;
}

export function expectProblem(answer, status, code) {
  expect(answer).toMatchObject({
    status,
    headers: { 'content-type': 'application/problem+json', 'cache-control': 'no-store' },
    body: { type: 'about:blank', status, code, detail: expect.any(String), requestId: answer.headers['x-request-id'] },
  });
}
