import { expect } from '@jest/globals';
import { secretOf } from '../protocol/declarations.js';

export const FORM = 'application/x-www-form-urlencoded';
export const GRANT = { grant_type: 'client_credentials' };
export const BILLING = { ...GRANT, client_id: 'billing', client_secret: secretOf('billing') };

/** Posts these very bytes: fetch adds no Content-Type to a buffer. */
export async function post(issuer, body, headers, path = '/oauth/token') {
  const response = await issuer.fetch(path, { method: 'POST', body: Buffer.from(body), headers });
  return { status: response.status, headers: response.headers, body: await response.json() };
}

export const refusal = (cause, error = 'invalid_request') => ({
  status: 400,
  body: { error, error_description: expect.stringMatching(cause) },
});

export const granted = (scope) => ({ status: 200, body: { access_token: expect.any(String), scope } });
