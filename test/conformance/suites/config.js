import { expect, test } from '@jest/globals';

export function configSuite(parties) {
  const metadata = () => parties.clients.portal.config.serverMetadata();

  test.each(['openid-configuration', 'jwks.json'])('%s is served as JSON', async (name) => {
    const { status, headers } = await parties.issuer.fetch(`/.well-known/${name}`);
    expect([status, headers.get('content-type')]).toEqual([200, expect.stringMatching(/^application\/(.+\+)?json/)]);
  });

  test('the metadata has what Discovery §3 requires and recommends', () => {
    expect(metadata()).toMatchObject({
      subject_types_supported: ['public'],
      claims_supported: expect.arrayContaining(['sub', 'name', 'email', 'email_verified', 'auth_time']),
      response_modes_supported: expect.arrayContaining(['query', 'form_post']),
      token_endpoint_auth_methods_supported: expect.arrayContaining(['client_secret_basic', 'client_secret_post']),
    });
  });

  test('it disowns request objects and the claims parameter', () => {
    // Left out, request_uri_parameter_supported would mean true.
    expect(metadata()).toMatchObject({ request_uri_parameter_supported: false, claims_parameter_supported: false });
    expect(metadata().request_parameter_supported).toBeFalsy();
  });

  test('every endpoint that it names is on https, and is there', async () => {
    const endpoints = Object.entries(metadata()).filter(([name]) => name.endsWith('_endpoint'));
    expect(endpoints.length).toBeGreaterThanOrEqual(4);
    for (const [, url] of endpoints) {
      expect(url).toMatch(/^https:\/\/id\.example\.com\//);
      const { status } = await parties.issuer.fetch(url, { method: 'POST', body: new URLSearchParams() });
      expect(`${status} ${url}`).toMatch(/^(200|303|400|401) /);
    }
  });

  test('each scope is a valid scope token (RFC 6749 §3.3)', () => {
    expect(metadata().scopes_supported.join(' ')).toMatch(/^[!#-[\]-~]+( [!#-[\]-~]+)*$/);
  });
}
