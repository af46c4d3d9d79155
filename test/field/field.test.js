// What clients send in the field. One file for all suites, since loading the engine takes longer than running them.
import { describe } from '@jest/globals';
import { setUpParties } from '../protocol/parties.js';
import { bodySuite } from './suites/bodies.js';
import { causeSuite } from './suites/causes.js';
import { credentialSuite } from './suites/credentials.js';
import { spellingSuite } from './suites/spellings.js';

describe('an issuer below a path', () => {
  const parties = setUpParties({ path: '/auth' });
  describe('bodies', () => bodySuite(parties));
  describe('spellings', () => spellingSuite(parties));
  describe('causes of refusals', () => causeSuite(parties));
});

describe('client credentials', credentialSuite);
