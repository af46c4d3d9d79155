// One file for all suites, since loading the engine takes longer than running any of them.
import { describe } from '@jest/globals';
import { setUpParties } from './parties.js';
import { addressSuite } from './suites/addresses.js';
import { audienceSuite } from './suites/audiences.js';
import { claimSuite } from './suites/claims.js';
import { clientCredentialsSuite } from './suites/client-credentials.js';
import { codeFlowSuite } from './suites/code-flow.js';
import { corsSuite } from './suites/cors.js';
import { discoverySuite } from './suites/discovery.js';
import { forwardAuthSuite } from './suites/forward-auth.js';
import { internalUrlSuite } from './suites/internal-urls.js';
import { raceSuite } from './suites/races.js';
import { refreshSuite } from './suites/refresh.js';
import { restartSuite } from './suites/restart.js';
import { secrecySuite } from './suites/secrecy.js';
import { sessionSuite } from './suites/sessions.js';
import { shortPathSuite } from './suites/short-path.js';
import { tokenExchangeSuite } from './suites/token-exchange.js';
import { tokenQuerySuite } from './suites/token-queries.js';
import { userinfoSuite } from './suites/userinfo.js';

describe('a running issuer', () => {
  const parties = setUpParties();
  describe('discovery', () => discoverySuite(parties));
  describe('client credentials', () => clientCredentialsSuite(parties));
  describe('authorization code', () => codeFlowSuite(parties));
  describe('audience and scopes', () => audienceSuite(parties));
  describe('claims', () => claimSuite(parties));
  describe('refresh', () => refreshSuite(parties));
  describe('parallel requests', () => raceSuite(parties));
  describe('userinfo', () => userinfoSuite(parties));
  describe('sessions, consent and logout', () => sessionSuite(parties));
  describe('forward auth', () => forwardAuthSuite(parties));
  describe('CORS', () => corsSuite(parties));
});

describe.each([
  { publicOrigin: 'https://example.com', path: '/auth' },
  { publicOrigin: 'https://id.example.com', path: '/' },
  { path: '/tenants/a/' },
])('an issuer at %j', (options) => addressSuite(setUpParties(options), options));

describe('an issuer with internalUrls', internalUrlSuite);

describe('introspection, revocation and the password grant', tokenQuerySuite);

describe('the short path', shortPathSuite);

describe('token exchange', tokenExchangeSuite);

describe('an issuer on SQLite', () => {
  const parties = setUpParties({ store: 'sqlite' });
  describe('secrecy', () => secrecySuite(parties));
  describe('parallel requests', () => raceSuite(parties));
  describe('restart', () => restartSuite(parties));
});
