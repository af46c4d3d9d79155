import { PASSWORD, SECRET, useAdminApi } from '../admin/fixture.js';
import { fillSignIn, launchChromium, openTab } from './support/chromium.js';
import { authorize } from './support/swagger.js';

const api = useAdminApi();
let browser, page, problems, origins;

beforeAll(async () => {
  browser = await launchChromium();
});
afterAll(() => browser?.close());
beforeEach(async () => {
  ({ page, problems } = await openTab(browser));
  origins = new Set();
  page.on('request', (request) => origins.add(new URL(request.url()).origin));
  await page.goto(`${api.issuer.url}/admin/docs`);
  await page.locator('.scheme-container').getByRole('button', { name: 'Authorize' }).click();
});
afterEach(() => page?.close());

async function execute(operationId) {
  await page.getByRole('button', { name: 'Remove authorization' }).waitFor();
  await page.locator('.close-modal').click();
  await page.locator(`[id$="-${operationId}"] .opblock-summary-control`).click();
  await page.getByRole('button', { name: 'Try it out' }).click();
  await page.getByRole('button', { name: 'Execute' }).click();
  const shown = await page.locator('.live-responses-table .response pre').first().textContent();
  expect(problems).toEqual([]);
  expect([...origins]).toEqual([api.issuer.origin]);
  return JSON.parse(shown);
}

test('a user with a role presses Authorize, signs in and adds a user', async () => {
  const apply = page.getByRole('button', { name: 'Apply given OAuth2 credentials' }).first();
  const [popup] = await Promise.all([page.waitForEvent('popup'), apply.click()]);
  await fillSignIn(popup, { username: 'ada', password: PASSWORD });
  expect(await execute('addUser')).toMatchObject({ username: 'grace', declared: false });
});

test('a machine client enters its secret and reads', async () => {
  await authorize(page, 'clientCredentials', { clientId: 'reader', secret: SECRET });
  expect((await execute('listKeys')).items[0]).toMatchObject({ state: 'current' });
});
