import { beforeAll, expect, test } from '@jest/globals';
import { createClients } from '../../dist/directory/clients/clients.js';
import { refusalOf } from '../protocol/parties.js';
import { discover } from '../support/flows.js';
import { moveClock } from '../support/time.js';
import { MFA, OFFLINE, STRONG } from './world.js';

const refusal = (error) => ({ error, error_description: expect.stringContaining('second factor') });

export function laterPolicySuite(world) {
  let weak;
  let strong;
  beforeAll(async () => {
    [weak, strong] = [await world.signedIn(), await world.enrolled()];
  });

  const CHANGES = [
    ['the issuer', (config) => (config.mfa = 'required')],
    ['a new role', ({ users }) => [weak, strong].forEach(({ username }) => (users[username].roles = ['admin']))],
    ['the client', ({ clients }) => [clients.shop, clients.tool].forEach((client) => (client.mfa = 'required'))],
  ];

  async function standingOf(tokens, exchanged) {
    return {
      access: (await world.introspect(tokens.access_token)).active,
      refresh: (await world.introspect(tokens.refresh_token)).active,
      exchanged: (await world.introspect(exchanged.access_token, 'relay')).active,
      userinfo: (await world.statusAt('/userinfo', tokens)) === 200,
      check: (await world.statusAt('/check/orders', tokens)) === 200,
    };
  }
  const all = (value) => ({ access: value, refresh: value, exchanged: value, userinfo: value, check: value });

  test.each(CHANGES)('by %s ends all that a password alone has got, and nothing else', async (_, edit) => {
    const tokens = await world.shop.signIn(weak, OFFLINE, weak.browser);
    const exchanged = await world.exchange(tokens);
    const code = await world.shop.authorize(weak, OFFLINE, weak.browser);
    const device = await world.enterDeviceCode(weak.browser);
    await weak.browser.press(device.page, 'Allow');
    const kept = await world.shop.signIn(strong, OFFLINE, strong.elsewhere);
    expect(await standingOf(tokens, exchanged)).toEqual(all(true));

    await world.change(edit);
    expect(await standingOf(tokens, exchanged)).toEqual(all(false));
    expect(await refusalOf(world.shop.redeem(code))).toEqual(refusal('invalid_grant'));
    expect(await refusalOf(world.shop.refresh(tokens.refresh_token))).toEqual(refusal('invalid_grant'));
    expect(await refusalOf(device.poll())).toEqual(refusal('invalid_grant'));
    expect(await refusalOf(world.passwordGrant(weak))).toEqual(refusal('invalid_grant'));
    expect(await refusalOf(world.exchange(tokens))).toEqual(refusal('invalid_request'));

    expect(await standingOf(kept, await world.exchange(kept))).toEqual(all(true));
    expect((await world.shop.refresh(kept.refresh_token)).claims()).toMatchObject(STRONG);
    expect(await world.statusAt('/check/orders', await world.billing.machineToken())).toBe(200);
  });

  test('by the exchanging client ends its exchanges, and not the tokens that it was handed', async () => {
    const exchanged = await world.exchange(weak.tokens);
    await world.change(({ clients }) => (clients.relay.mfa = 'required'));
    expect(await refusalOf(world.exchange(weak.tokens))).toEqual(refusal('invalid_request'));
    expect(await standingOf(weak.tokens, exchanged)).toEqual({ ...all(true), exchanged: false });
  });

  test('by a stored client ends its refresh tokens', async () => {
    const { config, store } = world.issuer;
    const clients = createClients({ config, store, clock: Date.now, audit() {} });
    const redirectUri = 'https://stored.example.com/callback';
    await clients.add({ id: 'stored', type: 'spa', redirectUris: [redirectUri], scopes: ['orders:read'] });
    const stored = await discover(world.issuer, 'stored', { redirectUri });
    const { refresh_token } = await stored.signIn(weak, OFFLINE, weak.browser);
    await clients.update('stored', { mfa: 'required' });
    moveClock(2);
    expect(await refusalOf(stored.refresh(refresh_token))).toEqual(refusal('invalid_grant'));
  });

  test('keeps the password grant from a user with a factor, and from a request for one', async () => {
    expect(await refusalOf(world.passwordGrant(strong))).toEqual(refusal('invalid_grant'));
    expect(await refusalOf(world.passwordGrant(weak, MFA))).toEqual(refusal('invalid_grant'));
    const event = { event: 'sign_in', method: 'password', client: 'tool', user: strong.username };
    expect(world.issuer.logs).toContainEqual(expect.objectContaining({ ...event, result: 'second_factor_due' }));
    const guess = await refusalOf(world.passwordGrant(strong, { password: 'a wrong password' }));
    expect(guess.error_description).toBe('wrong username or password');
  });

  test("gives nobody a token through the account page's client", async () => {
    const redirect_uri = `${world.issuer.url}/account/return`;
    const request = { client_id: 'issuant-account', redirect_uri, response_type: 'code', scope: 'openid' };
    const url = new URL(`${world.issuer.url}/authorize?${new URLSearchParams(request)}`);
    const answer = await world.issuer.fetch(url, { headers: { cookie: weak.browser.cookieHeader(url) } });
    const code = new URL(answer.headers.get('location')).searchParams.get('code');
    expect(code).toBeTruthy();
    for (const credentials of [{}, { client_secret: 'a guess' }]) {
      const body = new URLSearchParams({ ...request, ...credentials, grant_type: 'authorization_code', code });
      expect((await world.issuer.fetch('/oauth/token', { method: 'POST', body })).status).toBe(401);
    }
  });
}
