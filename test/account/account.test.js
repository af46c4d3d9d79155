import { describe } from '@jest/globals';
import { setUpSite } from './site.js';
import { appSuite } from './suites/apps.js';
import { factorSuite } from './suites/factors.js';
import { gateSuite } from './suites/gate.js';
import { passwordSuite } from './suites/password.js';
import { sessionSuite } from './suites/sessions.js';

describe('the account page', () => {
  const site = setUpSite();
  describe('getting in', () => gateSuite(site));
  describe('password', () => passwordSuite(site));
  describe('second factors', () => factorSuite(site));
  describe('sessions', () => sessionSuite(site));
  describe('apps', () => appSuite(site));
});
