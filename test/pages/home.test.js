import { createBrowser } from '../support/browser.js';
import { startTestIssuer } from '../support/issuer.js';
import { site } from './site.js';

let production, development;

beforeAll(async () => {
  production = await startTestIssuer(site());
  development = await startTestIssuer({ ...site(), development: true }, { path: '/auth/' });
});
afterAll(() => Promise.all([production.close(), development.close()]));

describe('outside development', () => {
  test('the home page shows the authority and the discovery link, and nothing of the configuration', async () => {
    const { status, html } = await createBrowser(production).open('/', { headers: { 'x-forwarded-host': 'a.test' } });
    expect(status).toBe(200);
    expect(html).toContain(`<code>${production.url}</code>`);
    expect(html).toContain(`href="${production.url}/.well-known/openid-configuration"`);
    expect(html).not.toMatch(/<script|<form|orders|shop|\bada\b|a\.test/i);
  });

  test('no part of the try-it page is served', async () => {
    expect((await production.fetch('/assets/try-it/app.js')).status).toBe(404);
    expect((await production.fetch('/try-it/challenge', { method: 'POST', body: 'x' })).status).toBe(404);
  });
});

describe('in development', () => {
  test("each declared API's settings are in the page itself, and no password is", async () => {
    const { html } = await createBrowser(development).open('/');
    const settings = [...html.matchAll(/<pre[^>]*>(\{.*?)<\/pre/gs)].map(([, text]) => text.replaceAll('&quot;', '"'));
    const issuer = { Authority: development.url, ValidIssuer: development.url, RequireHttpsMetadata: false };
    expect(settings.map((text) => JSON.parse(text).Authentication.Schemes.Bearer)).toEqual([
      { ...issuer, ValidAudiences: ['https://orders.example.com'] },
      { ...issuer, ValidAudiences: ['stock'] },
      { ...issuer, ValidAudiences: ['draft'] },
    ]);
    expect(html).not.toContain('a long password');
  });

  test('an API without scopes, which no client can reach, is explained and not offered', async () => {
    const { html } = await createBrowser(development).open('/');
    expect([...html.matchAll(/<option value="(.*?)"/g)].map(([, name]) => name)).toEqual(['orders', 'stock']);
    expect(html).toContain('No client can get a token');
  });

  test('a verifier is hashed as in RFC 7636 appendix B, and a longer one than it allows is refused', async () => {
    const hash = (body) => development.fetch('/try-it/challenge', { method: 'POST', body });
    const response = await hash('dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk');
    expect(await response.text()).toBe('E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM');
    expect((await hash('x'.repeat(129))).status).toBe(413);
  });
});

describe('assets', () => {
  test.each([
    ['pages.css', 'text/css'],
    ['icon.svg', 'image/svg+xml'],
    ['try-it/app.js', 'javascript'],
  ])('%s is served as %s, and only once to a cache', async (name, type) => {
    const { status, headers } = await development.fetch(`/assets/${name}`);
    expect([status, headers.get('content-type')]).toEqual([200, expect.stringContaining(type)]);
    const validation = { 'if-none-match': headers.get('etag'), 'cache-control': 'max-age=0' };
    expect((await development.fetch(`/assets/${name}`, { headers: validation })).status).toBe(304);
  });

  test('files outside the folder are out of reach', async () => {
    expect((await development.fetch('/assets/..%2Fpackage.json')).status).toBe(404);
  });
});
