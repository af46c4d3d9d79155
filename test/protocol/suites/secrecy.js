import { beforeAll, expect, test } from '@jest/globals';
import { readFile, readdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { discover } from '../../support/flows.js';
import { OFFLINE, ada, secretOf } from '../declarations.js';
import { errorOf } from '../parties.js';

const PRIVATE_KEY = /PRIVATE KEY|\\?"(d|dp|dq|qi)\\?":/;
const MISTYPED = 'a mistyped secret or password';

/** Every file of the database, with its write-ahead log, as a backup of the disk would hold them. */
async function copyOfStore({ config }) {
  const folder = dirname(config.store.file);
  const files = await Promise.all((await readdir(folder)).map((name) => readFile(join(folder, name), 'latin1')));
  return files.join('\n');
}

export function secrecySuite(parties) {
  const secrets = new Map();

  beforeAll(async () => {
    const { issuer, clients } = parties;
    const { browser, page } = await clients.portal.begin(OFFLINE);
    await browser.submit(page, { username: 'ada', password: MISTYPED });
    await errorOf((await discover(issuer, 'billing', { secret: MISTYPED })).machineToken());
    const pending = await clients.portal.authorize(ada, OFFLINE, browser);
    const first = await clients.portal.redeem(pending);
    const second = await clients.portal.refresh(first.refresh_token);
    await clients.portal.userinfo(second.access_token);
    const hinted = { ...OFFLINE, id_token_hint: second.id_token };
    const unredeemed = await clients.partner.authorize(ada, OFFLINE, browser);
    await clients.portal.begin({ ...hinted, prompt: 'login' }, browser);
    await browser.open(clients.portal.logoutUrl({ id_token_hint: first.id_token }));

    const values = {
      'master key': issuer.env.ISSUANT_MASTER_KEY,
      password: ada.password,
      mistyped: MISTYPED,
      secret: secretOf('portal'),
      verifier: pending.checks.pkceCodeVerifier,
      'redeemed code': pending.callback.searchParams.get('code'),
      'unredeemed code': unredeemed.callback.searchParams.get('code'),
      'machine token': (await clients.billing.machineToken()).access_token,
    };
    for (const [name, value] of Object.entries(values)) secrets.set(value, name);
    for (const name of ['access_token', 'refresh_token', 'id_token']) {
      secrets.set(first[name], `first ${name}`).set(second[name], `second ${name}`);
    }
    // The id of a sign-in in progress is no secret: it is in the page's URL, and useless without its signature.
    const isSecret = ({ name, value, path }) => value !== '' && (name.endsWith('.sig') || !path.endsWith(value));
    for (const { name, value } of browser.cookies.filter(isSecret)) secrets.set(value, `cookie ${name}`);
  });

  test.each([
    ['a copy of the store', copyOfStore],
    ['the log', ({ logs }) => JSON.stringify(logs)],
  ])('%s holds no token, code, cookie, secret, password or private key', async (_, read) => {
    const text = await read(parties.issuer);
    expect(text).toContain('user-1');
    expect([...secrets].filter(([value]) => text.includes(value)).map(([, name]) => name)).toEqual([]);
    expect(PRIVATE_KEY.exec(text)?.[0]).toBeUndefined();
  });
}
