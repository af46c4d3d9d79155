import { jest } from '@jest/globals';
import { discover } from '../support/flows.js';
import { startTestIssuer } from '../support/issuer.js';
import { site } from './site.js';

export const scope = 'openid offline_access orders:read';

/** Starts an issuer for a test file. The result has `issuer`, `shop` and `partner` once its tests run. */
export function useSite() {
  const world = {};
  beforeAll(async () => {
    world.issuer = await startTestIssuer(site(), { path: '/auth', publicOrigin: 'https://id.example.com' });
    world.shop = await discover(world.issuer, 'shop');
    world.partner = await discover(world.issuer, 'partner');
  });
  afterEach(() => jest.restoreAllMocks());
  afterAll(() => world.issuer.close());
  return world;
}

/** Redeems the code that `page` left with, for the request that `tab` began. */
export async function userOf(client, tab, page = tab.page) {
  if (!page.leftTo) throw new Error(`Stopped at ${page.url.pathname} (${page.status}): ${page.html}`);
  return (await client.redeem({ callback: page.leftTo, checks: tab.checks })).claims().sub;
}

export const errorOf = ({ leftTo }) => leftTo?.searchParams.get('error');
