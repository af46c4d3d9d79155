// Our own tests of what the OpenID Foundation's plans look for. What test/protocol covers is not repeated.
import { describe } from '@jest/globals';
import { setUpParties } from '../protocol/parties.js';
import { backchannelLogoutSuite } from './suites/backchannel-logout.js';
import { basicSuite } from './suites/basic.js';
import { configSuite } from './suites/config.js';
import { outboundSuite } from './suites/outbound.js';
import { pushedRequestSuite } from './suites/pushed-requests.js';
import { rpInitiatedLogoutSuite } from './suites/rp-initiated-logout.js';

describe('an issuer on https', () => {
  const parties = setUpParties({ publicOrigin: 'https://id.example.com' });
  describe('Basic OP', () => basicSuite(parties));
  describe('Config OP', () => configSuite(parties));
  describe('RP-Initiated Logout', () => rpInitiatedLogoutSuite(parties));
  describe('pushed authorization requests', () => pushedRequestSuite(parties));
});

describe('back-channel logout', backchannelLogoutSuite);
describe('outgoing requests', outboundSuite);
