import { describe, expect, jest, test } from '@jest/globals';
import * as oidc from 'openid-client';
import { StoreUnavailableError } from '../../dist/store/store.js';
import { ada, CALLBACK, OFFLINE, secretOf } from '../protocol/declarations.js';
import { asksForConsent } from '../support/browser.js';
import { discover } from '../support/flows.js';
import { DAY, moveClock } from '../support/time.js';
import { MACHINE, tokenStatus, useSite } from './site.js';

describe('a stored client', () => {
  const site = useSite();
  const statuses = (id, ...secrets) => Promise.all(secrets.map((secret) => tokenStatus(site.issuer, id, secret)));

  test('has two secrets during an overlap, and one after it', async () => {
    const first = 'a secret from the old system';
    await site.clients.add({ id: 'job', ...MACHINE, secret: first });
    const { secret: second } = await site.clients.rotateSecret('job');
    expect(await statuses('job', first, second, 'wrong')).toEqual([200, 200, 401]);
    moveClock(DAY);
    expect(await statuses('job', first, second)).toEqual([401, 200]);
    const { secret: third } = await site.clients.rotateSecret('job', { overlap: 0 });
    moveClock(1);
    expect(await statuses('job', second, third)).toEqual([401, 200]);
    await site.clients.update('job', { disabled: true });
    moveClock(1);
    expect(await statuses('job', third)).toEqual([401]);
  });

  test('inherits no token or consent from a removed one of its id', async () => {
    const settings = {
      id: 'app',
      type: 'web',
      scopes: MACHINE.scopes,
      redirectUris: [CALLBACK],
      thirdParty: true,
      grants: ['authorization_code', 'refresh_token', 'client_credentials'],
    };
    const added = async () =>
      discover(site.issuer, 'app', { ...(await site.clients.add(settings)), redirectUri: CALLBACK });
    const old = await added();
    const pending = await old.authorize(ada, OFFLINE);
    const tokens = await old.redeem(pending);
    const own = await old.machineToken();
    const [grant] = await site.parts.store.list('grant', 'client:app', { limit: 1 });
    await site.clients.remove('app');
    // What a node that has not yet heard of the removal would write.
    await site.parts.store.commit([{ kind: 'grant', ...grant }]);
    moveClock(2);
    const next = await added();
    const isActive = async ({ access_token }) => (await oidc.tokenIntrospection(next.config, access_token)).active;
    expect(await Promise.all([tokens, own, await next.machineToken()].map(isActive))).toEqual([false, false, true]);
    await expect(next.refresh(tokens.refresh_token)).rejects.toMatchObject({ error: 'invalid_grant' });
    expect(asksForConsent((await next.begin(OFFLINE, pending.browser)).page)).toBe(true);
  });

  test('gets 503 while the store is down, and a declared one its token', async () => {
    const { secret } = await site.clients.add({ id: 'waiting', ...MACHINE });
    for (const method of ['get', 'list'])
      jest.spyOn(site.issuer.store, method).mockRejectedValue(new StoreUnavailableError('Down.'));
    expect(await statuses('waiting', secret)).toEqual([503]);
    const { status } = await site.issuer.fetch('/oauth/token', {
      method: 'POST',
      headers: { authorization: `Basic ${btoa(`billing:${secretOf('billing')}`)}` },
      body: new URLSearchParams({ grant_type: 'client_credentials' }),
    });
    expect(status).toBe(200);
  });
});
