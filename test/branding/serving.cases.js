import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { temporaryFolders } from '../config/folder.js';
import { MARKUP } from '../pages/site.js';
import { startTestIssuer } from '../support/issuer.js';
import { PNG, SVG } from './logos.js';

const logo = join(temporaryFolders()({ logo: SVG }), 'logo');

describe('a branded issuer', () => {
  let issuer;
  beforeAll(async () => {
    issuer = await startTestIssuer(
      { branding: { name: MARKUP, logo, color: '5B21B6' } },
      { path: '/auth', store: 'sqlite' },
    );
  });
  afterAll(() => issuer.close());

  test.each(['/', '/device', '/authorize', '/nowhere'])('shows its brand at %s, the name as text', async (path) => {
    const response = await issuer.fetch(path, { headers: { accept: 'text/html' } });
    const page = await response.text();
    expect(page).toMatch(/<title>[^<]* · &lt;img src=x/);
    expect(page).not.toContain(MARKUP);
    expect(page).toContain('<img src="/auth/assets/logo"');
    expect(page).toContain('href="/auth/assets/brand.css"');
    expect(response.headers.get('content-security-policy')).toContain("style-src 'self';");
  });

  test('serves its colour as a stylesheet', async () => {
    const response = await issuer.fetch('/assets/brand.css');
    expect(response.headers.get('content-type')).toContain('text/css');
    expect(await response.text()).toContain('--button: #5b21b6;');
  });

  test('serves its logo in a sandbox, and to a cache only when it has changed', async () => {
    const first = await issuer.fetch('/assets/logo');
    expect(await first.text()).toBe(SVG);
    expect(Object.fromEntries(first.headers)).toMatchObject({
      'content-type': 'image/svg+xml; charset=utf-8',
      'content-security-policy': expect.stringMatching(/^sandbox; default-src 'none';/),
      'x-content-type-options': 'nosniff',
    });
    const headers = { 'if-none-match': first.headers.get('etag'), 'cache-control': 'max-age=0' };
    expect((await issuer.fetch('/assets/logo', { headers })).status).toBe(304);

    writeFileSync(logo, PNG);
    await issuer.restart();
    const second = await issuer.fetch('/assets/logo', { headers });
    expect([second.status, second.headers.get('content-type')]).toEqual([200, 'image/png']);
    expect(Buffer.from(await second.arrayBuffer())).toEqual(PNG);
  });
});
