import { expect, test } from '@jest/globals';
import { get } from 'node:http';
import { json } from 'node:stream/consumers';

const METADATA = '/.well-known/openid-configuration';
const RFC_8414_METADATA = '/.well-known/oauth-authorization-server';
const JWKS = '/.well-known/jwks.json';

export function endpointsBelow(base) {
  return {
    authorization_endpoint: `${base}/authorize`,
    token_endpoint: `${base}/oauth/token`,
    userinfo_endpoint: `${base}/userinfo`,
    end_session_endpoint: `${base}/logout`,
    jwks_uri: `${base}${JWKS}`,
  };
}

export function discoverySuite(parties) {
  const read = async (path) => (await parties.issuer.fetch(path)).json();

  test.each([METADATA, RFC_8414_METADATA])('%s names the endpoints, and only safe flows', async (path) => {
    const metadata = await read(path);
    expect(metadata).toMatchObject({
      issuer: parties.issuer.url,
      ...endpointsBelow(parties.issuer.url),
      response_types_supported: ['code'],
      code_challenge_methods_supported: ['S256'],
      id_token_signing_alg_values_supported: ['RS256'],
      authorization_response_iss_parameter_supported: true,
      grant_types_supported: expect.arrayContaining(['authorization_code', 'client_credentials', 'refresh_token']),
      scopes_supported: expect.arrayContaining(['openid', 'profile', 'email', 'roles', 'offline_access']),
    });
    expect(metadata.grant_types_supported).not.toContain('implicit');
    expect(metadata).not.toHaveProperty('registration_endpoint');
  });

  test.each([METADATA, RFC_8414_METADATA, JWKS])('%s may be cached, and read from any origin', async (path) => {
    const origin = 'https://anywhere.example.com';
    const { headers } = await parties.issuer.fetch(path, { headers: { origin } });
    expect(headers.get('cache-control')).toMatch(/max-age=[1-9]/);
    expect(headers.get('cache-control')).not.toMatch(/no-store|private/);
    expect(['*', origin]).toContain(headers.get('access-control-allow-origin'));
    expect(headers.getSetCookie()).toEqual([]);
  });

  test('the current and the next key are published, without their private parts', async () => {
    const { keys } = await read(JWKS);
    const publicKey = { kty: 'RSA', alg: 'RS256', use: 'sig', e: 'AQAB', kid: expect.any(String) };
    const modulusOf2048Bits = expect.stringMatching(/^[\w-]{342,}$/);
    expect(keys).toEqual(Array(2).fill({ ...publicKey, n: modulusOf2048Bits }));
    expect(keys[0].kid).not.toBe(keys[1].kid);
  });

  test.each([
    { host: 'other.example.com' },
    { 'x-forwarded-host': 'other.example.com', 'x-forwarded-proto': 'https', 'x-forwarded-prefix': '/other' },
    { forwarded: 'host=other.example.com;proto=https' },
  ])('advertised URLs ignore the headers %j', async (headers) => {
    // fetch cannot set Host.
    const response = await new Promise((resolve, reject) => {
      get(`${parties.issuer.origin}${METADATA}`, { headers }, resolve).on('error', reject);
    });
    expect(await json(response)).toEqual(await read(METADATA));
  });

  test.each(['/reg', '/register', '/oauth/register'])('nobody can register a client at %s', async (path) => {
    const body = JSON.stringify({ redirect_uris: ['https://other.example.com/callback'] });
    const headers = { 'content-type': 'application/json' };
    expect((await parties.issuer.fetch(path, { method: 'POST', headers, body })).status).toBe(404);
  });
}
