import { beforeAll, expect, test } from '@jest/globals';
import { decodeJwt } from 'jose';
import { grantsIn } from '../../dist/directory/grants.js';
import { sessionsIn } from '../../dist/directory/sessions.js';
import { createGuard } from '../../dist/guard/index.js';
import { explain } from '../explain/support.js';
import { createBrowser } from '../support/browser.js';
import { MINUTE, moveClock } from '../support/time.js';
import { OFFLINE, stepOf, STRONG, typePassword, WEAK } from './world.js';

function signInOf({ amr, acr, auth_time }) {
  return { amr, acr, auth_time };
}
const inBoth = (tokens) => [decodeJwt(tokens.access_token), tokens.claims()].map(signInOf);

export function claimSuite(world) {
  const tokens = {};
  beforeAll(async () => {
    const user = await world.enrolled();
    tokens.weak = user.tokens;
    tokens.strong = await world.shop.signIn(user, OFFLINE, user.elsewhere);
    tokens.machine = await world.billing.machineToken();
  });

  test.each([
    ['weak', WEAK],
    ['strong', STRONG],
  ])('stays the same through refresh, exchange and introspection for a %s one', async (kind, methods) => {
    const expected = { ...methods, auth_time: tokens[kind].claims().auth_time };
    expect(Date.now() / 1000 - expected.auth_time).toBeLessThan(MINUTE);
    moveClock(MINUTE);
    const refreshed = await world.shop.refresh(tokens[kind].refresh_token);
    const seen = [
      ...inBoth(tokens[kind]),
      ...inBoth(refreshed),
      decodeJwt((await world.exchange(refreshed)).access_token),
      await world.introspect(refreshed.access_token, 'relay'),
      await world.introspect(refreshed.refresh_token),
    ];
    expect(seen.map(signInOf)).toEqual(seen.map(() => expected));
  });

  test('is there in the password and device grants, and not for a machine', async () => {
    const user = await world.signedIn();
    const { page, poll } = await world.enterDeviceCode(user.browser);
    await user.browser.press(page, 'Allow');
    const expected = { ...WEAK, auth_time: expect.any(Number) };
    expect(inBoth(await poll())).toEqual([expected, expected]);
    expect(inBoth(await world.passwordGrant(user))).toEqual([expected, expected]);
    expect(signInOf(decodeJwt(tokens.machine.access_token))).toEqual({});
  });

  test('is a password for a grant or a session that was stored without it', async () => {
    const user = await world.signedIn();
    for (const records of [grantsIn(world.issuer.store), sessionsIn(world.issuer.store)]) {
      const [entry] = await records.list(`user:${user.username}`, { limit: 1 });
      expect(await records.swap(entry, { ...entry.value, amr: undefined, acr: undefined })).toBeTruthy();
    }
    expect(inBoth(await world.shop.refresh(user.tokens.refresh_token))).toMatchObject([WEAK, WEAK]);
    expect(inBoth(await world.shop.signIn(user, OFFLINE, user.browser))).toMatchObject([WEAK, WEAK]);
    expect(stepOf((await world.vault.begin(OFFLINE, user.browser)).page)).toBe('enrol');
  });

  test('is in discovery', () => {
    expect(world.shop.config.serverMetadata()).toMatchObject({
      acr_values_supported: [WEAK.acr, STRONG.acr],
      claims_supported: expect.arrayContaining(['amr', 'acr', 'auth_time']),
      grant_types_supported: expect.arrayContaining(['password']),
    });
  });

  test.each(['byAmr', 'byAcr'])('lets the policy %s demand a second factor, in /check and the guard', async (name) => {
    const guard = createGuard({ authority: world.issuer.url, audience: 'orders' });
    const policy = world.issuer.config.apis.get('orders').policies.get(name);
    for (const [kind, status] of Object.entries({ strong: 200, weak: 403, machine: 403 })) {
      const headers = { authorization: `Bearer ${tokens[kind].access_token}` };
      const result = await guard.check(new Request('https://orders.example.com/', { headers }), policy);
      const statuses = [
        result.response?.status ?? 200,
        await world.statusAt(`/check/orders?policy=${name}`, tokens[kind]),
      ];
      expect([kind, ...statuses]).toEqual([kind, status, status]);
    }
  });

  test('is shown by `token explain`', async () => {
    const { failures, stdout } = await explain(tokens.strong.access_token, { authority: world.issuer.url });
    expect(failures).toEqual([]);
    expect(stdout).toContain(STRONG.acr);
  });

  test('a session keeps the browser and the address of its sign-in', async () => {
    const user = world.newUser();
    let agent = 'x'.repeat(300);
    const issuer = {
      ...world.issuer,
      fetch: (url, init) => world.issuer.fetch(url, { ...init, headers: { ...init.headers, 'user-agent': agent } }),
    };
    const browser = createBrowser(issuer);
    await typePassword(browser, (await world.shop.begin(OFFLINE, browser)).page, user);
    agent = 'another';
    await world.shop.authorize(user, OFFLINE, browser);
    const [{ value }] = await sessionsIn(world.issuer.store).list(`user:${user.username}`, { limit: 1 });
    expect(value).toMatchObject({ amr: ['pwd'], userAgent: 'x'.repeat(256), address: '127.0.0.1' });
  });
}
