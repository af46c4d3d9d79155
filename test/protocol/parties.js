import { afterAll, afterEach, beforeAll, jest } from '@jest/globals';
import { createBrowser } from '../support/browser.js';
import { discover, formOf, verifyToken } from '../support/flows.js';
import { startTestIssuer } from '../support/issuer.js';
import { ada, declarations } from './declarations.js';

/** An issuer with each of its clients, for the tests of the enclosing block. */
export function setUpParties(options) {
  let adasBrowser;
  const parties = {
    clients: {},
    claimsOf: async ({ access_token }) => (await verifyToken(parties.issuer, access_token)).payload,
    /** These two keep one session for ada, which saves a password check for each sign-in. */
    authorize: (clientId, parameters) => parties.clients[clientId].authorize(ada, parameters, adasBrowser),
    signIn: (clientId, parameters) => parties.clients[clientId].signIn(ada, parameters, adasBrowser),
    /** A token request that a well-behaved client library would not send. */
    async postToken(parameters, headers) {
      const response = await parties.issuer.fetch('/oauth/token', {
        method: 'POST',
        body: formOf(parameters),
        headers,
      });
      return { status: response.status, headers: response.headers, body: await response.json() };
    },
  };

  beforeAll(async () => {
    parties.issuer = await startTestIssuer(declarations(), options);
    adasBrowser = createBrowser(parties.issuer);
    for (const id of parties.issuer.config.clients.keys()) parties.clients[id] = await discover(parties.issuer, id);
  });
  afterEach(() => jest.restoreAllMocks());
  afterAll(() => parties.issuer?.close());
  return parties;
}

/** The error response with which a request of openid-client was refused. */
export async function refusalOf(request) {
  const failure = await request.then(
    () => Promise.reject(new Error('The request was granted')),
    (error) => error,
  );
  if (failure.code === 'OAUTH_WWW_AUTHENTICATE_CHALLENGE') return failure.cause[0].parameters;
  if (failure.error === undefined) throw failure;
  return { error: failure.error, error_description: failure.error_description };
}

export const errorOf = async (request) => (await refusalOf(request)).error;

/** A `scope` in either format, sorted. */
export function scopesOf({ scope = [] }) {
  return (Array.isArray(scope) ? scope : scope.split(' ').filter(Boolean)).toSorted();
}
