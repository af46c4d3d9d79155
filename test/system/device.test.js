import { afterAll, beforeAll, expect, test } from '@jest/globals';
import * as oidc from 'openid-client';
import { withTools } from '../device/declarations.js';
import { ada, OFFLINE } from '../protocol/declarations.js';
import { discover } from '../support/flows.js';
import { startTestIssuer } from '../support/issuer.js';
import { fillSignIn, launchChromium, openTab, press } from './support/chromium.js';

let issuer;
let chromium;

beforeAll(async () => {
  [issuer, chromium] = await Promise.all([startTestIssuer(withTools()), launchChromium()]);
});
afterAll(() => Promise.all([issuer?.close(), chromium?.close()]));

test.each([true, false])('a person allows one device and denies the next (scripts: %s)', async (javaScriptEnabled) => {
  const { config } = await discover(issuer, 'cli');
  const start = () => oidc.initiateDeviceAuthorization(config, OFFLINE);
  const finish = (device) => oidc.pollDeviceAuthorizationGrant(config, { ...device, interval: 0 });
  const { page, problems } = await openTab(chromium, { javaScriptEnabled, viewport: { width: 360, height: 700 } });
  const reach = (name) => page.getByRole('heading', { name }).waitFor();

  const first = await start();
  await page.goto(first.verification_uri);
  await page.getByLabel('Code').fill(first.user_code.toLowerCase().replace('-', ' '));
  await press(page, 'Continue');
  await fillSignIn(page, ada);
  await reach('Allow this device?');
  expect(await page.locator('main').innerText()).toMatch(new RegExp(`Orders <CLI>.*${first.user_code}`, 's'));
  await press(page, 'Allow');
  await reach('Device connected');
  expect((await finish(first)).claims().sub).toBe('user-1');

  const second = await start();
  await page.goto(second.verification_uri_complete);
  await press(page, 'Continue');
  await press(page, 'Deny');
  await reach('Device denied');
  await expect(finish(second)).rejects.toMatchObject({ error: 'access_denied' });
  expect(problems).toEqual([]);
});
