import { describe } from '@jest/globals';
import { setUpSite } from './site.js';
import { codeSuite } from './suites/codes.js';
import { keepingSuite } from './suites/keeping.js';
import { passkeySuite } from './suites/passkeys.js';
import { raceSuite } from './suites/races.js';

describe('second factors', () => {
  const site = setUpSite();
  describe('codes', () => codeSuite(site));
  describe('passkeys', () => passkeySuite(site));
  describe('keeping and removing', () => keepingSuite(site));
  describe('on two nodes', () => raceSuite(site));
});
