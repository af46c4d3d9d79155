import { expect, test } from '@jest/globals';
import { buildAuthorizationUrlWithPAR } from 'openid-client';
import { CALLBACK, ada } from '../../protocol/declarations.js';
import { errorOf } from '../../protocol/parties.js';
import { createBrowser } from '../../support/browser.js';
import { discover } from '../../support/flows.js';
import { MINUTE, moveClock } from '../../support/time.js';

export function pushedRequestSuite(parties) {
  const { clients } = parties;
  const push = ({ config }, parameters) =>
    buildAuthorizationUrlWithPAR(config, { redirect_uri: CALLBACK, scope: 'openid orders:read', ...parameters });
  const errorAt = ({ leftTo, html }) => leftTo?.searchParams.get('error') ?? html;

  test('a pushed request serves one sign-in, and the URL cannot change it', async () => {
    const url = await push(clients.portal, { state: 'pushed' });
    url.searchParams.set('state', 'changed');
    const browser = createBrowser(parties.issuer);
    const { leftTo } = await browser.submit(await browser.open(url), ada);
    const tokens = await clients.portal.redeem({ callback: leftTo, checks: { expectedState: 'pushed' } });
    expect(tokens.scope).toContain('orders:read');
    expect(errorAt(await browser.open(url))).toContain('invalid_request_uri');
  });

  test('a pushed request expires', async () => {
    const url = await push(clients.portal);
    moveClock(2 * MINUTE);
    expect(errorAt(await createBrowser(parties.issuer).open(url))).toContain('invalid_request_uri');
  });

  test.each([
    ['an undeclared redirect URI', 'portal', { redirect_uri: `${CALLBACK}/more` }, /^invalid_(request|redirect_uri)$/],
    ['a scope that the client may not have', 'portal', { scope: 'orders:write' }, /^invalid_scope$/],
    ['no PKCE from a browser app', 'shop', {}, /^invalid_request$/],
  ])('a push with %s is refused', async (_, clientId, parameters, error) => {
    expect(await errorOf(push(clients[clientId], parameters))).toMatch(error);
  });

  test('a push with a wrong secret is refused', async () => {
    const impostor = await discover(parties.issuer, 'portal', { secret: 'not the secret of portal' });
    expect(await errorOf(push(impostor))).toBe('invalid_client');
  });
}
