import { describe } from '@jest/globals';
import { setUpSite } from '../factors/site.js';
import { raceSuite } from '../factors/suites/races.js';
import { useRedis } from './support/redis.js';

const startRedis = useRedis();

describe('second factors on two nodes that share Redis', () => {
  raceSuite(setUpSite(async () => ({ kind: 'redis', url: (await startRedis()).url })));
});
