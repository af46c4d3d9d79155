// One file for all suites, since loading the engine takes longer than running any of them.
import { describe } from '@jest/globals';
import { claimSuite } from './claims.js';
import { halfwaySuite } from './halfway.js';
import { lastFactorSuite } from './last-factor.js';
import { laterPolicySuite } from './later-policy.js';
import { otherTabsSuite } from './other-tabs.js';
import { raceSuite } from './races.js';
import { stepUpSuite } from './step-up.js';
import { setUpWorld } from './world.js';

const world = setUpWorld();
describe('a half-finished sign-in', () => halfwaySuite(world));
describe('step-up', () => stepUpSuite(world));
describe('what tokens say about the sign-in', () => claimSuite(world));
describe('a second factor that is required later', () => laterPolicySuite(world));
describe('removing the last factor', () => lastFactorSuite(world));
describe('a page that has been left open', () => otherTabsSuite(world));
describe('a change of factors around a sign-in', () => raceSuite(world));
