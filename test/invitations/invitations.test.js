import { describe } from '@jest/globals';
import { setUpSite } from './site.js';
import { factorSuite } from './suites/factors.js';
import { forgottenSuite } from './suites/forgotten.js';
import { linkSuite } from './suites/links.js';
import { mailSuite } from './suites/mail.js';
import { noticeSuite } from './suites/notices.js';
import { operatorSuite } from './suites/operator.js';

const site = setUpSite();

describe('password links', () => linkSuite(site));
describe('inviting', () => operatorSuite(site));
describe('mail', () => mailSuite(site));
describe('factors', () => factorSuite(site));
describe('notices', () => noticeSuite(site));
describe('a forgotten password', () => forgottenSuite(site));
