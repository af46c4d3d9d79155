import { afterAll, beforeAll } from '@jest/globals';
import { createUsers } from '../../dist/directory/users/users.js';
import { openKeyRing } from '../../dist/keys/key-ring.js';
import { declarations, OFFLINE } from '../protocol/declarations.js';
import { discover } from '../support/flows.js';
import { startTestIssuer } from '../support/issuer.js';

export const PASSWORD = 'seven quiet herons wading';

/** The management functions on a running issuer's store. Audit events go to `events`. */
export async function usersOf({ config, env, store }, events = []) {
  const parts = { config, store, clock: Date.now };
  const ring = await openKeyRing({ ...parts, env, audit: () => undefined });
  const keys = ring.current();
  await ring.close();
  return createUsers({ ...parts, keys, audit: (event) => events.push(event) });
}

export async function outcomesOf(promises) {
  return (await Promise.allSettled(promises)).map(({ reason }) => reason?.code ?? 'done').toSorted();
}

/** One issuer on SQLite for all suites. */
export function setUpSite() {
  const site = {
    events: [],
    add: (username, more) => site.users.add({ username, password: PASSWORD, ...more }),

    async signIn(username, { password = PASSWORD, clientId = 'shop' } = {}) {
      const client = await discover(site.issuer, clientId);
      const authorized = await client.authorize({ username, password }, OFFLINE);
      const tokens = await client.redeem(authorized);
      return {
        sub: tokens.claims().sub,
        refresh: () => client.refresh(tokens.refresh_token),
        /** What the same browser gets without being shown a page: `code`, or the error. */
        async silently() {
          const { page } = await client.begin({ scope: 'openid', prompt: 'none' }, authorized.browser);
          return page.leftTo.searchParams.get('error') ?? 'code';
        },
      };
    },

    async restart(declared) {
      await site.issuer.restart(declared);
      site.users = await usersOf(site.issuer, site.events);
    },
  };
  beforeAll(async () => {
    site.issuer = await startTestIssuer(declarations(), { store: 'sqlite' });
    site.users = await usersOf(site.issuer, site.events);
  });
  afterAll(() => site.issuer?.close());
  return site;
}
