import { get } from 'node:http';
import { once } from 'node:events';
import { json } from 'node:stream/consumers';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { startTestIssuer } from '../../support/issuer.js';

const PUBLIC = 'https://example.com/auth';

export function internalUrlSuite() {
  let issuer;
  beforeAll(async () => {
    const internalUrls = ['http://issuant:4000', 'http://id.internal/auth/'];
    issuer = await startTestIssuer({ internalUrls }, { publicOrigin: 'https://example.com', path: '/auth' });
  });
  afterAll(() => issuer?.close());

  test.each([
    ['issuant:4000', 'http://issuant:4000/auth'],
    ['ID.internal', 'http://id.internal/auth'],
    ['id.internal:80', 'http://id.internal/auth'],
    ['issuant:4001', PUBLIC],
    ['example.com', PUBLIC],
  ])('a request to %s is told of back-channel endpoints at %s', async (host, base) => {
    const request = get(`${issuer.origin}/auth/.well-known/openid-configuration`, { headers: { host } });
    const [response] = await once(request, 'response');
    expect(await json(response)).toMatchObject({
      issuer: PUBLIC,
      authorization_endpoint: `${PUBLIC}/authorize`,
      end_session_endpoint: `${PUBLIC}/logout`,
      jwks_uri: `${base}/.well-known/jwks.json`,
      token_endpoint: `${base}/oauth/token`,
      userinfo_endpoint: `${base}/userinfo`,
    });
  });
}
