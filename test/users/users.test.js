import { describe } from '@jest/globals';
import { setUpSite } from './site.js';
import { commandSuite } from './suites/commands.js';
import { recordSuite } from './suites/records.js';
import { signInSuite } from './suites/sign-ins.js';

describe('stored users', () => {
  const site = setUpSite();
  describe('records', () => recordSuite(site));
  describe('command line', () => commandSuite(site));
  describe('sign-ins', () => signInSuite(site));
});
